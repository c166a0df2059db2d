const assert = require('node:assert/strict');
const { mitsubishiFrA8nca } = require('#lib/profiles/mitsubishi/canopen');
const { bytes } = require('#test/bytes');
const { failure } = require('#test/rig');
const { onScriptedCard } = require('./scripted-card');

const { signal } = new AbortController();

describe('FR-A8NCA profile, in the bytes of its manual', () => {
  describe('set-up', () => {
    it('enables PDO 6, writes no mapping, and commands nothing', async () => {
      const { setUp, card, device } = await onScriptedCard();
      assert.ok(setUp.includes('601#2305140101030000'));
      assert.ok(setUp.includes('601#2305180181020000'));
      assert.equal(setUp.at(-1), '000#0101');
      const elsewhere = setUp.filter((text) => !/^601#..(1710|0514|0518)/.test(text));
      assert.deepEqual(elsewhere, ['000#0101']);
      assert.notEqual(card.objects['1805:3'], '0000', 'the default of 0 would flood the bus during a ramp');
      assert.ok(mitsubishiFrA8nca.matches(device.identity));
      assert.ok(!mitsubishiFrA8nca.matches({ vendorId: 0x1d0, productCode: 1 }));
    });

    for (const blank of ['00', '0000']) {
      it(`sets an event timer of ${blank.length * 4} bits`, async () => {
        const { card } = await onScriptedCard({ '1805:5': blank });
        assert.notEqual(card.objects['1805:5'], blank);
      });
    }

    it('exchanges PDO 21 when it is chosen', async () => {
      const { setUp, card, device, settle, clock } = await onScriptedCard({}, { options: { pdo21: true } });
      assert.ok(setUp.includes('601#2314140101040000'));
      assert.ok(setUp.includes('601#2314180181030000'));
      await settle(device.processData.write({ controlInputCommand: 0x0080, setFrequency: 6000 }, signal));
      assert.deepEqual(card.takeWrites(), ['401#80007017']);
      const groups = {};
      device.processData.received.on(({ group, values }) => (groups[group] = values));
      card.say('381#0B80B80B');
      await clock.advance(1);
      assert.deepEqual(groups.TPDO21, { inverterStatus: 0x800b, outputFrequency: 3000 });
    });

    it('refuses another mapping', async () => {
      const pdos = [{ direction: 'in', number: 6, entries: ['0x6041', '0x2001'] }];
      await failure(onScriptedCard({}, { options: { pdos } }), 'CONFIG', /fixed mapping/);
    });
  });

  describe('motion', () => {
    it('arms the watchdog, then sends the target ahead of Enable Operation', async () => {
      const { card, device, settle } = await onScriptedCard();
      await settle(device.motion.arm(signal));
      await settle(device.motion.start({ speedRpm: -900 }, signal));
      assert.deepEqual(card.takeWrites(), [
        '601#23161001E8037F00',
        '301#00007CFC',
        '301#06007CFC',
        '301#07007CFC',
        '301#0F007CFC',
        '301#0F007CFC', // the target once more, for drives that clear it as they are enabled
      ]);
    });

    for (const [kind, frame] of Object.entries({ ramp: '07', quick: '02', coast: '00' })) {
      it(`sends a ${kind} stop under the identifier of the run`, async () => {
        const { card, device, settle } = await onScriptedCard();
        await settle(device.motion.start({ speedRpm: 900 }, signal));
        card.takeWrites();
        await settle(device.motion.stop(kind));
        assert.deepEqual(card.takeWrites(), [`301#${frame}008403`]);
      });
    }

    it('leaves Quick Stop Active by Enable Operation where 605Ah is 5', async () => {
      const { card, device, settle, seen } = await onScriptedCard({ '605A:0': '0500', '6041:0': '1702' });
      await settle(device.motion.arm(signal));
      assert.equal(seen.feedback.state, 'stopped');
      await settle(device.motion.start({ speedRpm: 900 }, signal));
      assert.deepEqual(card.takeWrites().slice(1, 3), ['301#00008403', '301#0F008403']);
    });

    it('reports speed, frequency, current and voltage', async () => {
      const { card, clock, seen } = await onScriptedCard({ '3090:0': '6A00' }); // Pr.144 = 106: six poles
      card.setStatus('3706', 'A8FD');
      await clock.advance(1);
      const { state, speedRpm, frequencyHz, currentA, voltageV, remote } = seen.feedback;
      assert.deepEqual(
        [state, speedRpm, frequencyHz, currentA, voltageV, remote],
        ['running', -600, -30, 1.23, 200, true],
      );
    });

    it('reads the current of a large inverter in 0.1 A', async () => {
      const { clock, seen, device } = await onScriptedCard({}, { options: { currentStep: '0.1' } });
      await clock.advance(500);
      assert.equal(seen.feedback.currentA, 12.3);
      assert.equal(device.dictionary.find('Output current').scale, 0.1);
    });

    it('turns times to full speed into Pr.7 and Pr.8, which are times to Pr.20', async () => {
      const { card, device, settle } = await onScriptedCard();
      await settle(device.motion.setRamps({ accelSeconds: 3, decelSeconds: 8 }, signal));
      assert.deepEqual(card.takeWrites(), ['601#2B0730000F000000', '601#2B08300028000000']);
      await settle(device.motion.setRamps({ accelSeconds: 3, decelSeconds: 8 }, signal));
      assert.deepEqual(card.takeWrites(), []);
    });

    it('warns once that Pr.37 changes the unit of speed', async () => {
      const { device, settle, seen } = await onScriptedCard({ '3025:0': '6400' });
      await settle(device.motion.arm(signal));
      assert.deepEqual(seen.warnings, ['the speed that it reports may not be in rpm; set Pr.37 to 0']);
    });
  });

  describe('refusing to run', () => {
    for (const [objects, code, says] of [
      [{ '2109:0': '0000' }, 'REJECTED', /External mode, not NET mode.*net-mode action.*Pr\.340/],
      [{ '2109:0': '0100', '304F:0': '0100' }, 'REJECTED', /PU mode.*Pr\.79 is 1/],
      [{ '3152:0': '0100' }, 'REJECTED', /Pr\.338 is 1/],
      [{ '3153:0': '0100' }, 'REJECTED', /Pr\.339 is 1/],
      [{ '3226:0': '0100' }, 'REJECTED', /Pr\.550 is 1/],
      [{ '31F6:0': '0200' }, 'CONFIG', /Pr\.502 is 2 \(restart by itself/],
      [{ '31F6:0': '0300' }, 'CONFIG', /Pr\.502 is 3 \(run on/],
      [{ '31F6:0': '0400' }, 'CONFIG', /Pr\.502 is 4 \(run on/],
      [{ '31F4:0': '3300' }, 'CONFIG', /Pr\.500 makes it wait 5\.1 s/],
      [{ '3154:0': '0C00', '3039:0': '0000' }, 'CONFIG', /Pr\.340 is 12 and Pr\.57 is set/],
    ]) {
      it(`says ${says.source}`, async () => {
        const { card, device, settle } = await onScriptedCard(objects);
        await failure(settle(device.motion.arm(signal)), code, says);
        assert.deepEqual(card.takeWrites(), []);
      });
    }

    it('accepts Pr.502 = 3 once the user has opted out', async () => {
      const { card, device, settle } = await onScriptedCard(
        { '31F6:0': '0300' },
        { runWithoutWatchdog: true },
      );
      await settle(device.motion.arm(signal));
      assert.deepEqual(card.takeWrites(), ['601#23161001E8037F00']);
    });
  });

  describe('parameters', () => {
    it('finds each area of Pr. numbers and the monitors', async () => {
      const { card, device, settle } = await onScriptedCard();
      for (const [typed, address] of Object.entries({
        'Pr.0': '003000',
        'pr 7': '073000',
        'Ｐｒ．７': '073000',
        'Pr.901': '853300',
        'Pr.902': '863301',
        'Pr.902:2': '863302',
        'Pr.939:2': 'AB3302',
        'Pr.940': 'AC3300',
        'Pr.999': 'E73300',
        'Pr.1000': '003500',
        'Pr.1499': 'F33600',
        'Output voltage': '022000',
        H2063: '632000',
      })) {
        card.sent.length = 0;
        await settle(device.read(device.dictionary.find(typed)).catch(() => {}));
        assert.ok(card.sent.includes(`601#40${address}00000000`), `${typed}: ${card.sent}`);
      }
    });

    it('refuses Pr. numbers that the card cannot reach', async () => {
      const { device } = await onScriptedCard();
      assert.throws(() => device.dictionary.find('Pr.1500'), {
        code: 'INVALID',
        message: /Pr\.0 to Pr\.1499/,
      });
      assert.throws(() => device.dictionary.find('Pr.7:2'), { code: 'INVALID', message: /no part 2/ });
    });

    it('follows Pr.21 for the unit of ramp times', async () => {
      const { device, settle } = await onScriptedCard();
      assert.equal(device.dictionary.find('Pr.7').scale, 0.1);
      await settle(device.write(device.dictionary.find('Pr.21'), bytes('01 00')));
      assert.equal(device.dictionary.find('Pr.7').scale, 0.01);
    });

    it('takes an abort that names sub-index 0, and gives its remedy', async () => {
      const { card, device, settle } = await onScriptedCard({ '3386:2': '0000' });
      card.refusal = '21000008';
      const writing = device.write(device.dictionary.find('Pr.902:2'), bytes('01 00'));
      await failure(settle(writing), 'REJECTED', /local control; put it in NET mode/);
    });
  });

  describe('actions', () => {
    for (const [action, argument, frame] of [
      ['net-mode', undefined, '2B09210004000000'],
      ['operation-mode', 'external', '2B09210000000000'],
      ['inverter-reset', undefined, '2B07210096960000'],
      ['parameter-clear', '', '2B082100965A0000'],
      ['parameter-clear', 'all', '2B08210099AA0000'],
      ['parameter-clear', 'parameters and communication', '2B0821005A960000'],
      ['parameter-clear', 'all and communication', '2B082100AA990000'],
    ]) {
      it(`${action} ${argument ?? ''} sends ${frame}`, async () => {
        const { card, device, settle } = await onScriptedCard();
        assert.ok(device.actions[action].needsStandstill);
        await settle(device.actions[action].run(argument));
        assert.deepEqual(card.takeWrites(), [`601#${frame}`]);
      });
    }

    it('sends nothing for a choice that it does not know', async () => {
      const { card, device, settle } = await onScriptedCard();
      await failure(settle(device.actions['parameter-clear'].run(1700000000000)), 'INVALID', /"all"/);
      await failure(settle(device.actions['operation-mode'].run('')), 'INVALID', /"NET"/);
      assert.deepEqual(card.takeWrites(), []);
    });
  });

  describe('faults', () => {
    for (const [emergency, history, mnemonic] of [
      ['1422020000000000', '0000', 'E.OC2'],
      ['0050010000000000', 'A110', 'E.OP1'],
      ['0074010000000000', 'F100', 'E.1'],
      ['1322020000000000', 'A100', 'E.OC1/E.OC3'],
      ['FFFF010000000000', '0000', 'ALM'],
    ]) {
      it(`names EMCY ${emergency.slice(0, 4)} with history ${history} as ${mnemonic}`, async () => {
        const { card, clock, seen } = await onScriptedCard({ '3400:0': history });
        card.say(`081#${emergency}`);
        card.setStatus('9802');
        await clock.advance(100);
        assert.deepEqual(
          seen.alarms.map((alarm) => alarm.mnemonic),
          [mnemonic],
        );
      });
    }

    it('reads the history low byte first, and erases it only when asked', async () => {
      const { card, device, settle } = await onScriptedCard({ '3400:0': 'A1F1', '3401:0': '0F00' });
      const history = await settle(device.alarms.history());
      assert.deepEqual(
        history.map(({ mnemonic }) => mnemonic),
        ['E.OP1', 'E.1', 'H0F'],
      );
      assert.deepEqual(card.takeWrites(), []);
      await settle(device.alarms.clearHistory());
      assert.deepEqual(card.takeWrites(), ['601#2B00340000000000']);
    });
  });
});
