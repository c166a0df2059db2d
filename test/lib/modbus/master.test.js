const assert = require('node:assert/strict');
const fc = require('fast-check');
const { DriveError } = require('#lib/core/errors');
const { QUEUE_LIMIT } = require('#lib/core/request-queue');
const { RtuFraming, TcpFraming } = require('#lib/modbus/framing');
const { bytes } = require('#test/bytes');
const { scriptedMaster, withCrc } = require('#test/modbus-script');
const { failure, outcome } = require('#test/rig');

const holding = (register, count = 1) => ({ space: 'holding', register, count });
const write = (register, ...values) => ({ space: 'holding', register, values });

/** Answers a read with each register's own address, and echoes a write. */
function mirror(request) {
  const frame = bytes(request);
  if (frame[1] === 6) return frame;
  const [first, count] = [frame.readUInt16BE(2), frame.readUInt16BE(4)];
  const data = Buffer.alloc(count * 2);
  for (let place = 0; place < count; place++) data.writeUInt16BE(first + place, place * 2);
  return withCrc(Buffer.of(frame[0], frame[1], data.length, ...data).toString('hex'));
}

describe('Modbus master', () => {
  let script, clock, unit;
  const begin = async (timing) => {
    script = await scriptedMaster(timing);
    clock = script.clock;
    unit = script.master.attach(0x11);
  };
  const withoutCrc = () => script.sent.map((request) => request.slice(3, -6));
  beforeEach(() => begin());

  // One exchange for each function code.
  for (const [title, send, request, reply, values] of [
    [
      'reads coils',
      () => unit.read({ space: 'coil', register: 0x13, count: 10 }),
      '11 01 00 13 00 0A',
      '11 01 02 CD 01',
      [1, 0, 1, 1, 0, 0, 1, 1, 1, 0],
    ],
    [
      'reads discrete inputs',
      () => unit.read({ space: 'discrete', register: 0xc4, count: 3 }),
      '11 02 00 C4 00 03',
      '11 02 01 04',
      [0, 0, 1],
    ],
    [
      'reads holding registers',
      () => unit.read(holding(0x6b, 3)),
      '11 03 00 6B 00 03',
      '11 03 06 02 2B 00 00 00 64',
      [555, 0, 100],
    ],
    [
      'reads input registers',
      () => unit.read({ space: 'input', register: 8, count: 1 }),
      '11 04 00 08 00 01',
      '11 04 02 00 0A',
      [10],
    ],
    [
      'writes a coil',
      () => unit.write({ space: 'coil', register: 0xac, values: [1] }),
      '11 05 00 AC FF 00',
      '11 05 00 AC FF 00',
    ],
    ['writes a register', () => unit.write(write(1, 3)), '11 06 00 01 00 03', '11 06 00 01 00 03'],
    [
      'writes coils',
      () => unit.write({ space: 'coil', register: 0x13, values: [1, 0, 1, 1, 0, 0, 1, 1, 1, 0] }),
      '11 0F 00 13 00 0A 02 CD 01',
      '11 0F 00 13 00 0A',
    ],
    [
      'writes registers',
      () => unit.write(write(1, 0x0a, 0x102)),
      '11 10 00 01 00 02 04 00 0A 01 02',
      '11 10 00 01 00 02',
    ],
  ]) {
    it(title, async () => {
      const done = send();
      assert.deepEqual(bytes(await script.next()), withCrc(request));
      script.receive(withCrc(reply));
      assert.deepEqual(await clock.settle(done), values);
    });
  }

  it('puts an exception into words, with its code as the cause', async () => {
    script.respond = () => withCrc('11 83 02');
    const error = await failure(
      clock.settle(unit.read(holding(9))),
      'REJECTED',
      /no such register.*exception 2/,
    );
    assert.deepEqual([error.cause, error.absent, script.sent.length], [2, true, 1]);
  });

  it('sends stops first, then commands, then parameters', async () => {
    script.respond = mirror;
    const all = [unit.write(write(1, 0))];
    await script.next();
    for (const [register, lane] of [
      [2, 'parameter'],
      [3, 'command'],
      [4, 'stop'],
    ])
      all.push(unit.write(write(register, 0), { lane }));
    await clock.settle(Promise.all(all));
    assert.deepEqual(
      withoutCrc().map((text) => text.slice(6, 8)),
      ['01', '04', '03', '02'],
    );
  });

  for (const [bitrate, extraSilenceMs, silenceMs] of [
    [9600, 0, 4.01],
    [19200, 0, 2.005],
    [115200, 0, 1.75],
    [19200, 5, 7.005],
  ]) {
    it(`keeps ${silenceMs} ms of silence at ${bitrate} bit/s`, async () => {
      await begin({ bitrate, extraSilenceMs });
      script.respond = mirror;
      await clock.settle(Promise.all([unit.write(write(1, 0)), unit.write(write(2, 0))]));
      const gapMs = script.sentAtMs[1] - script.sentAtMs[0] - 10;
      assert.ok(gapMs >= silenceMs - 0.001 && gapMs < silenceMs + 0.1, `${gapMs} ms`);
    });
  }

  it('gets a stop out on a line that never falls silent', async () => {
    const noise = clock.every(1, () => script.receive('FF'));
    await clock.advance(5);
    void outcome(unit.write(write(1, 2), { lane: 'stop' }));
    await clock.advance(250);
    noise.cancel();
    assert.deepEqual(withoutCrc(), ['06 00 01 00 02']);
  });

  it('Several flows read one drive at once: neighbours go together, and each gets its own answer', async () => {
    script.respond = mirror;
    const registers = [5, 3, 4, 9, 4];
    const values = await clock.settle(Promise.all(registers.map((register) => unit.read(holding(register)))));
    assert.deepEqual(values.flat(), registers);
    assert.deepEqual(withoutCrc(), ['03 00 03 00 03', '03 00 09 00 01']);
  });

  it('does not merge reads across a write', async () => {
    script.respond = mirror;
    await clock.settle(Promise.all([unit.read(holding(1)), unit.write(write(2, 7)), unit.read(holding(2))]));
    assert.deepEqual(withoutCrc(), ['03 00 01 00 01', '06 00 02 00 07', '03 00 02 00 01']);
  });

  it('blames only the missing register when a merged read is refused', async () => {
    script.respond = (request) =>
      /^11 03 00 (01 00 03|02)/.test(request) ? withCrc('11 83 02') : mirror(request);
    const reads = [1, 2, 3].map((register) => outcome(unit.read(holding(register))));
    assert.deepEqual(await clock.settle(Promise.all(reads)), ['ok', 'REJECTED', 'ok']);
  });

  it("A reply arrives after its timeout, during the next request: it is never another register's value", async () => {
    const giveUp = new AbortController();
    const first = outcome(unit.read(holding(1), { signal: giveUp.signal }));
    const late = await script.next();
    giveUp.abort(new DriveError('SUPERSEDED', 'no longer wanted'));
    const second = unit.read(holding(0x20));
    const following = await script.next();
    script.receive(mirror(late));
    script.receive(mirror(following));
    script.respond = mirror;
    assert.deepEqual(await clock.settle(second), [0x20]);
    assert.equal(await first, 'SUPERSEDED');
    assert.equal(script.master.health().errors.lateReplies, 1);
  });

  it('never mixes up values, whichever replies are lost or late', async () => {
    const fates = fc.array(fc.constantFrom(10, 10, 10, 400, 700, 'lost'), { maxLength: 12 });
    const check = fc.asyncProperty(fates, async (delays) => {
      await begin();
      const { clock, receive } = script;
      let lastDueMs = 0;
      script.respond = (request) => {
        const delayMs = delays.shift() ?? 10;
        if (delayMs === 'lost') return;
        lastDueMs = Math.max(lastDueMs + 1, clock.now() + delayMs);
        clock.after(lastDueMs - clock.now(), () => receive(mirror(request)));
      };
      for (const register of [10, 20, 30, 40, 50, 60]) {
        const values = await clock.settle(unit.read(holding(register))).catch((error) => error.code);
        assert.ok(
          values === 'TIMEOUT' || values === 'OFFLINE' || values[0] === register,
          `${register} gave ${values}`,
        );
      }
    });
    await fc.assert(check, { seed: 3, numRuns: 150 });
  });

  it('A slow write is sent again and runs twice: reads are retried, writes are not', async () => {
    await failure(clock.settle(unit.write(write(1, 1))), 'TIMEOUT', /does not answer/);
    script.respond = (request) => script.sent.length > 2 && mirror(request);
    assert.deepEqual(await clock.settle(unit.read(holding(7))), [7]);
    assert.deepEqual(withoutCrc(), ['06 00 01 00 01', '03 00 07 00 01', '03 00 07 00 01']);
  });

  it('sends an unanswered stop once more, ahead of a command that waits', async () => {
    const stop = unit.write(write(1, 2), { lane: 'stop' });
    const command = outcome(unit.write(write(2, 3), { lane: 'command' }));
    await failure(clock.settle(stop), 'TIMEOUT', /does not answer/);
    await clock.settle(command);
    assert.deepEqual(withoutCrc(), ['06 00 01 00 02', '06 00 01 00 02', '06 00 02 00 03']);
  });

  it('A serial reply comes in pieces, or with noise before it: it is reassembled', async () => {
    const done = unit.read(holding(0x6b, 3));
    await script.next();
    for (const byte of [...bytes('00 11 03 FF 11 83'), ...withCrc('11 03 06 02 2B 00 00 00 64')]) {
      script.receive(Buffer.of(byte));
      await clock.advance(4);
    }
    assert.deepEqual(await clock.settle(done), [555, 0, 100]);
    assert.equal(script.master.health().errors.noiseBytes, 6);
  });

  it('refuses a reply by its CRC, and says that it was garbled', async () => {
    script.respond = () => '11 03 02 00 07 00 00';
    await failure(clock.settle(unit.read(holding(7))), 'TIMEOUT', /garbled/);
    assert.equal(script.master.health().errors.crcErrors, 3);
  });

  it("A frame is shorter than expected, or is another unit's: nothing is decoded from it", async () => {
    const done = outcome(unit.read(holding(1, 2)));
    await script.next();
    script.receive(withCrc('11 03 02 00 07'));
    script.receive(withCrc('12 03 04 00 07 00 08'));
    assert.equal(await clock.settle(done), 'TIMEOUT');
    assert.equal(script.master.health().errors.lateReplies, 2);
  });

  it("does not take an adapter's echo for the reply to a write", async () => {
    await begin({ echo: true });
    script.respond = (request) => request;
    await failure(clock.settle(unit.write(write(1, 3))), 'TIMEOUT');
    script.respond = (request) => request + request;
    await clock.settle(unit.write(write(1, 2)));
  });

  it('Requests pile up while a drive is offline: the queue is bounded, and every request ends', async () => {
    const all = Array.from({ length: QUEUE_LIMIT + 50 }, (_, place) => outcome(unit.write(write(1, place))));
    const codes = await clock.settle(Promise.all(all));
    assert.equal(codes.filter((code) => code === 'BUSY').length, 50);
    assert.ok(!codes.includes('ok'));
    assert.equal(script.sent.length, 3);
    assert.equal(clock.pendingTimers, 0);
  });

  it('still sends a stop to a unit that is silent', async () => {
    await failure(clock.settle(unit.read(holding(1))), 'TIMEOUT');
    await failure(unit.write(write(1, 3), { lane: 'command' }), 'OFFLINE');
    await failure(clock.settle(unit.write(write(1, 2), { lane: 'stop' })), 'TIMEOUT');
    assert.equal(withoutCrc().at(-1), '06 00 01 00 02');
  });

  it('A USB adapter is pulled and put back: waiting commands end, and are not sent late', async () => {
    const all = [1, 2].map((value) => outcome(unit.write(write(1, value), { lane: 'command' })));
    await script.next();
    script.line.state.emit({ up: false, reason: new DriveError('OFFLINE', 'unplugged') });
    assert.deepEqual(await clock.settle(Promise.all(all)), ['OFFLINE', 'OFFLINE']);
    script.line.open();
    await clock.advance(1000);
    assert.equal(script.sent.length, 1);
  });

  it('describes traffic in words', async () => {
    const texts = [];
    script.master.traffic.on(({ text }) => texts.push(text));
    const named = script.master.attach(2, ({ register }) => (register === 1 ? 'Control word' : undefined));
    script.respond = (request) => (request.includes('00 09') ? withCrc('02 83 02') : mirror(request));
    await clock.settle(
      Promise.allSettled([named.write(write(1, 3)), named.read(holding(4, 2)), named.read(holding(9))]),
    );
    assert.deepEqual(texts, [
      'Write holding:0x0001 Control word = 0003h',
      'Wrote holding:0x0001 Control word',
      'Read holding:0x0004 to 0x0005',
      'holding:0x0004 to 0x0005 = 0004h 0005h',
      'Read holding:0x0009',
      'Exception 2 for holding:0x0009: the unit has no such register; check the address, which counts from 0',
    ]);
  });

  describe('as Modbus TCP', () => {
    beforeEach(() => begin({ framing: 'tcp' }));

    it('numbers its requests, and discards a reply with an old number', async () => {
      const done = unit.read(holding(0x6b));
      assert.equal(await script.next(), '00 01 00 00 00 06 11 03 00 6B 00 01');
      assert.equal(await script.next(), '00 02 00 00 00 06 11 03 00 6B 00 01');
      script.receive('00 01 00 00 00 05 11 03 02 00 01  00 02 00 00');
      script.receive('00 05 11 03 02 00 02');
      assert.deepEqual(await clock.settle(done), [2]);
    });

    it("takes a gateway's complaint as silence of the unit", async () => {
      script.respond = (request) => `${request.slice(0, 5)} 00 00 00 03 11 83 0B`;
      await failure(clock.settle(unit.read(holding(1))), 'TIMEOUT', /does not answer the gateway/);
      assert.deepEqual([unit.standing, unit.lastHeardMs], ['silent', undefined]);
    });
  });

  for (const framing of ['rtu', 'tcp']) {
    it(`survives arbitrary bytes in ${framing} framing`, async () => {
      const plausible = fc.uint8Array({ minLength: 1, maxLength: 8, max: 20 }).map((data) => {
        const frame = Buffer.of(0x11, ...data);
        return framing === 'rtu'
          ? withCrc(frame.toString('hex'))
          : Buffer.of(0, 1, 0, 0, 0, frame.length, ...frame);
      });
      const chunks = fc.array(fc.oneof(fc.uint8Array({ maxLength: 300 }), plausible), { maxLength: 10 });
      const check = fc.asyncProperty(chunks, async (all) => {
        await begin({ framing });
        script.master.traffic.on(({ text }) => assert.equal(typeof text, 'string'));
        const done = outcome(unit.read(holding(1)));
        await script.next();
        const alone = framing === 'rtu' ? new RtuFraming(() => true) : new TcpFraming(() => {});
        for (const chunk of all) {
          script.receive(Buffer.from(chunk));
          alone.unwrap(Buffer.from(chunk));
          assert.ok(alone.bytes.length <= 260);
        }
        assert.match(await clock.settle(done), /^(ok|TIMEOUT|REJECTED)$/);
      });
      await fc.assert(check, { seed: 7, numRuns: 200 });
    });
  }

  it('decodes an arbitrary reply to any function as the values asked for, or not at all', async () => {
    const span = fc.record({
      space: fc.constantFrom('coil', 'discrete', 'holding', 'input'),
      register: fc.nat(2),
      count: fc.integer({ min: 1, max: 3 }),
    });
    const body = fc.oneof(fc.uint8Array({ maxLength: 9 }), fc.uint8Array({ maxLength: 9, max: 6 }));
    const check = fc.asyncProperty(
      span,
      fc.boolean(),
      fc.boolean(),
      body,
      async (asked, writes, refused, data) => {
        await begin();
        script.master.traffic.on(({ text }) => assert.doesNotMatch(text, /undefined|NaN/));
        script.respond = (request) =>
          withCrc(Buffer.of(0x11, bytes(request)[1] | (refused ? 0x80 : 0), ...data).toString('hex'));
        const writing = writes && ['coil', 'holding'].includes(asked.space);
        const done = writing
          ? unit.write({ ...asked, values: Array(asked.count).fill(1) })
          : unit
              .read(asked)
              .then((values) => assert.equal(values.filter(Number.isInteger).length, asked.count));
        assert.match(await clock.settle(outcome(done)), /^(ok|TIMEOUT|REJECTED)$/);
      },
    );
    await fc.assert(check, { seed: 11, numRuns: 500 });
  });
});
