const assert = require('node:assert/strict');
const { DriveError } = require('#lib/core/errors');
const { Bench, connected } = require('#test/devicenet-bench');
const { failure, outcome } = require('#test/rig');

const RUN = { command: 'run', speed: 600, wait: true };
const GENERIC = { profile: 'generic' };
const withoutXid = (data) => data.replace(/^40/, '00').replace(/^C0/, '80');

describe('the DeviceNet master', () => {
  describe('its own address', () => {
    it('is checked twice, a second apart, before anything else is sent', async () => {
      const bench = new Bench();
      bench.attach(bench.master({ masterMacId: 5 }));
      await bench.clock.advance(990);
      assert.equal(bench.lines.length, 1);
      await bench.clock.advance(1000);
      assert.match(bench.lines[0], /^42F 00 00 00( ..){4}$/);
      assert.deepEqual(bench.lines, [bench.lines[0], bench.lines[0]]);
      await bench.clock.advance(20);
      assert.equal(bench.lines[2], '5FE 05 4B 03 01 01 05');
      assert.deepEqual(await bench.ask('42F 00 3F 01 01 00 00 00'), [
        bench.lines[0].replace('42F 00', '42F 80'),
      ]);
    });

    it('stays off the bus, and says so, if another node has it', async () => {
      const bench = new Bench();
      bench.script = () => '407 80 3F 01 78 56 34 12';
      const device = bench.attach(bench.master());
      await bench.clock.advance(10000);
      assert.equal(bench.lines.length, 1);
      await failure(device.command('run'), 'CONFIG', /vendor 319, serial number 12345678h.*Master MAC ID/);
    });

    it('does not count a check that nobody acknowledged', async () => {
      const bench = new Bench();
      const master = bench.master();
      let [dropped, alone] = [0, true];
      master.port.counters = () => ({ dropped: alone ? ++dropped : dropped });
      await bench.clock.advance(5000);
      assert.match(master.wireState.reason.message, /no other node acknowledges/);
      alone = false;
      await bench.clock.until(() => master.wireState.up, 4000);
    });

    it('cannot be given to a device, and nor can a watchdog that polls could not feed', () => {
      const bench = new Bench();
      assert.throws(() => bench.attach(bench.master(), { address: 0 }), {
        code: 'CONFIG',
        message: /master's own/,
      });
      assert.throws(() => bench.attach(bench.master(), { watchdogMs: 50 }), {
        code: 'CONFIG',
        message: /80 ms/,
      });
    });
  });

  describe('explicit messages', () => {
    // prettier-ignore
    const FORMATS = [
      ['00 0E 01 01 07', ['80 00 10 64 01 03 78 56', '80 81 34 12']],
      ['00 0E 01 01 00 07', ['80 00 10 64 01 00 03 78', '80 81 56 34 12']],
      ['00 0E 01 00 01 00 07', ['80 00 10 64 00 01 00 03', '80 81 78 56 34 12']],
      ['00 0E 01 00 01 07', ['80 00 10 64 00 01 03 78', '80 81 56 34 12']],
    ];
    FORMATS.forEach(([getName, set], bodyFormat) => {
      it(`go in body format ${bodyFormat}, in fragments where need be`, async () => {
        const { bench, device } = await connected({ bodyFormat }, GENERIC);
        bench.lines = [];
        assert.equal((await device.read('Product Name')).value, 'Simulated I/O block');
        await device.write('0x64/1/3', 0x12345678, 'uint32');
        const acks = ['80 C0 00', '80 C1 00', '80 C2 00', '80 C3 00'];
        assert.deepEqual(bench.dataOn('5FC').map(withoutXid), [getName, ...acks, ...set]);
        assert.equal((await device.read('0x64/1/3')).value, 0x12345678);
      });
    });

    it('carry a value whose fragment count wraps, and report one that is too long', async () => {
      const { device } = await connected({}, GENERIC);
      const value = Buffer.from(Array.from({ length: 500 }, (_, place) => place % 251));
      await device.write('0x64/1/1', value);
      assert.deepEqual((await device.read('0x64/1/1')).value, value);
      await failure(device.write('0x64/1/1', Buffer.alloc(700)), 'REJECTED', /too long/);
    });

    it('repeat a fragment that was lost', async () => {
      const { bench, device } = await connected({}, GENERIC);
      let frames = 0;
      bench.wire.disturb((direction) => ({ lost: direction === 'to-drive' && ++frames === 2 }));
      await device.write('0x64/1/3', 0x12345678, 'uint32');
      assert.equal((await device.read('0x64/1/3')).value, 0x12345678);
    });

    it('repeat a read, and never a write', async () => {
      const { bench, card, device } = await connected({ bodyFormat: 0 }, GENERIC);
      const loseOneReply = () => {
        let replies = 0;
        bench.wire.disturb((direction) => ({ lost: direction === 'to-master' && ++replies === 1 }));
      };
      loseOneReply();
      assert.equal((await device.read('Device Type')).value, card.identity.deviceType);
      loseOneReply();
      await failure(device.write('0x64/1/1', 7, 'uint8'), 'TIMEOUT');
      await bench.clock.advance(5000);
      assert.equal(bench.lines.filter((line) => line.endsWith('10 64 01 01 07')).length, 1);
    });

    it('refuse a class that the body format cannot hold, and writes to the connections', async () => {
      const { device } = await connected({ bodyFormat: 0 }, GENERIC);
      await failure(device.read('0x164/1/1'), 'INVALID', /beyond 255/);
      await failure(device.write('5/2/9', 0, 'uint16'), 'INVALID', /watchdog/);
    });

    it('keep an idle connection alive', async () => {
      const { bench, device } = await connected({}, GENERIC);
      await bench.clock.advance(60000);
      assert.equal((await device.read('Device Type')).value, 7);
      assert.deepEqual([device.links, bench.dataOn('5FE').length], [['online'], 1]);
    });
  });

  describe('I/O connections', () => {
    it('set the packet rate from the watchdog time, and are released at the end', async () => {
      const { bench, device, card } = await connected({}, { watchdogMs: 400 });
      await device.command(RUN);
      assert.ok(bench.dataOn('5FC').map(withoutXid).includes('00 10 05 02 09 64 00'));
      await device.close();
      assert.deepEqual(bench.dataOn('5FE').slice(-2).map(withoutXid), ['00 4C 03 01 02', '00 4C 03 01 01']);
      await bench.clock.advance(15000);
      assert.equal(card.inspect().faultCode, undefined);
    });

    it('never poll a card faster than every 10 ms', async () => {
      const { bench, clock, device } = await connected();
      await device.command(RUN);
      const times = [];
      bench.script = (line) => void (line.startsWith('5FD') && times.push(clock.now()));
      for (let speed = 601; speed < 650; speed++) await device.command(speed);
      assert.ok(times.length >= 49 && times.slice(1).every((time, place) => time - times[place] >= 9.9));
    });

    it('acknowledge each change of state, and are quiet while nothing changes', async () => {
      const { bench, device } = await connected({}, { options: { connection: 'cos' } });
      await device.command(RUN);
      await bench.clock.advance(505);
      const count = (id) => bench.lines.filter((line) => line.startsWith(id)).length;
      assert.equal(count('5FA'), count('37F'));
      bench.lines = [];
      await bench.clock.advance(2000);
      assert.deepEqual([count('5FD'), count('37F') <= 8], [10, true]);
    });

    it('count a short frame, and decode nothing from it', async () => {
      const { bench, device } = await connected();
      await device.command(RUN);
      await bench.ask('3FF 01 07', 100);
      assert.deepEqual([device.status().state, device.master.health().errors.shortFrames], ['running', 1]);
    });
  });

  describe('recovery', () => {
    it('stops a motor whose card still hears the master, but is not heard', async () => {
      const { bench, card, device } = await connected();
      await device.command(RUN);
      bench.wire.disturb((direction) => ({ lost: direction === 'to-master' }));
      await bench.clock.until(() => !card.inspect().driven, 1200);
    });

    for (const silenceMs of [1500, 15000]) {
      it(`takes the run command out of a card that timed out for ${silenceMs} ms`, async () => {
        const { clock, card, device } = await connected();
        await device.command(RUN);
        card.inject('silence');
        await clock.advance(silenceMs);
        card.inject('resume');
        await device.online();
        assert.equal(device.status().fault.mnemonic, 'Er5');
        card.inverter.reset();
        await clock.advance(2000);
        assert.equal(card.inspect().starts, 1);
        await device.command(RUN);
      });
    }

    it('tells of a restarted card, and sets it up again', async () => {
      const { clock, card, device } = await connected();
      await device.command(RUN);
      card.inject('power-cycle');
      await clock.advance(3000);
      assert.deepEqual([device.links, card.inspect().driven], [['online', 'rebooted', 'online'], false]);
    });

    for (const [pauseMs, faultCode] of [
      [0, undefined],
      [30000, 35],
    ]) {
      it(`leaves no run command of a master that died ${pauseMs} ms ago`, async () => {
        const { bench, card, device } = await connected({}, { watchdogMs: 10000 });
        await device.command(RUN);
        await device.master.port.close();
        await bench.clock.advance(pauseMs);
        const next = bench.attach(bench.master());
        await next.online();
        await bench.clock.advance(15000);
        assert.deepEqual([card.inspect().driven, card.inspect().faultCode], [false, faultCode]);
        card.inverter.reset();
        await bench.clock.advance(1000);
        assert.equal(card.inspect().starts, 1);
        await next.command(RUN);
      });
    }

    it('checks its address again when the adapter is put back', async () => {
      const { bench, card, device } = await connected();
      await device.command(RUN);
      const { port } = device.master;
      await port.close();
      port.state.emit({ up: false, reason: new DriveError('OFFLINE', 'the adapter is gone') });
      await failure(device.command('run'), 'OFFLINE', /adapter is gone/);
      await bench.clock.advance(3000);
      bench.lines = [];
      port.open();
      await device.online();
      assert.deepEqual([bench.lines[0].slice(0, 3), card.inspect().driven], ['407', false]);
      await device.command('reset');
      await device.command(RUN);
    });
  });

  describe('beside another master', () => {
    it('names the owner, leaves the card alone, and takes it once it is free', async () => {
      const { bench, card, device } = await connected();
      await device.command(RUN);
      const second = bench.attach(bench.master({ masterMacId: 7 }));
      await bench.clock.advance(20000);
      await failure(second.command('run'), 'CONFIG', /owned by the master at MAC ID 0/);
      assert.equal(await outcome(second.command('stop')), 'CONFIG');
      const found = await bench.clock.settle(second.master.scan());
      assert.deepEqual(found, [{ address: 63, identity: {}, note: 'owned by the master at MAC ID 0' }]);
      assert.deepEqual(
        bench.lines.filter((line) => /^5F[CE] [04]7/.test(line)),
        [],
      );
      assert.equal(card.inspect().driven, true);
      await device.close();
      await second.online();
    });

    it('does not release a card whose owner is quiet', async () => {
      const bench = new Bench();
      bench.script = (line) => (line.startsWith('5FE') ? `5FB ${line.slice(4, 6)} 94 0C 01` : []);
      const device = bench.attach(bench.master());
      await bench.clock.advance(30000);
      await failure(device.command('run'), 'CONFIG', /owned by another master/);
      assert.deepEqual([...new Set(bench.dataOn('5FE').map(withoutXid))], ['00 4B 03 01 01 00']);
    });
  });

  it('scans all addresses, and gives back what it borrowed', async () => {
    const bench = new Bench();
    const card = bench.card();
    bench.card({}, 9, 'generic');
    const found = await bench.clock.settle(bench.master().scan());
    assert.deepEqual(
      found.map(({ address, identity }) => [address, identity.productName]),
      [
        [9, 'Simulated I/O block'],
        [63, 'OPC-DEV'],
      ],
    );
    assert.deepEqual([found[1].identity.vendorId, found[1].identity.productCode], [319, 0x2405]);
    assert.equal(card.inspect().driveCommands, 0);
    assert.deepEqual(await bench.ask('5FE 05 4B 03 01 01 05'), ['5FB 05 CB 00']);
  });

  it('puts its traffic into words', async () => {
    const { device } = await connected();
    const texts = [];
    device.master.traffic.on(({ address, text }) => texts.push(`${address} ${text}`));
    await device.write('F26', 8);
    assert.deepEqual(texts, ['63 Set 0x64/4/26 F26 = 08 00', '63 Set done']);
  });
});
