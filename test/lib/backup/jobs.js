const { readBackup } = require('#lib/backup/backup-file');
const { compare } = require('#lib/backup/compare');
const { DriveAccess } = require('#lib/backup/drive-access');
const { restore } = require('#lib/backup/restore');
const { takeBackup } = require('#lib/backup/take');

/** The three jobs on a rig's drive. Every backup goes through its file form. */
class Jobs {
  /** The code, or else the address, of each write that left for the drive. */
  writes = [];
  /** Called before each write leaves, with the number of those before it. */
  beforeWrite = () => {};

  constructor(drive, owner = 'backup-node') {
    this.clock = drive.clock;
    this.access = new DriveAccess(drive.client, drive.id, owner, () => {}, new AbortController().signal);
    const write = this.access.write.bind(this.access);
    this.access.write = async (setting, value) => {
      await this.beforeWrite(this.writes.length);
      this.writes.push(nameOf(setting));
      return write(setting, value);
    };
  }

  async backup() {
    return JSON.parse(JSON.stringify(await this.clock.settle(takeBackup(this.access, new Date(0)))));
  }

  compare(backup, communication = false) {
    return this.clock.settle(compare(this.access, readBackup(JSON.stringify(backup)), communication));
  }

  restore(backup, options) {
    return this.clock.settle(this.sendRestore(backup, options));
  }

  /** Does not move time. */
  sendRestore(backup, options) {
    const all = { dryRun: false, communication: false, store: false, ...options };
    return restore(this.access, readBackup(JSON.stringify(backup)), all);
  }

  /** A backup of this drive that holds only these values, by any name that the drive's manual gives them. */
  async backupOf(values) {
    const { facts, parameters } = await this.clock.settle(this.access.survey());
    const entries = Object.entries(values).map(([key, value]) => {
      const found = parameters.find(({ code, address, name }) => [code, address, name].includes(key));
      if (!found) throw new Error(`${facts.profile} does not list ${key}`);
      return { address: found.address, code: found.code, value };
    });
    const { protocol, profile, identity } = facts;
    return {
      format: 'node-red-drives-backup',
      version: 1,
      drive: { protocol, profile, ...identity },
      parameters: entries,
    };
  }
}

const nameOf = ({ code, address }) => code ?? address;
const namesOf = (entries) => entries.map(nameOf);

module.exports = { Jobs, namesOf };
