// Chromium shows 20 faceplates, an overview and an alarm list, while every speed keeps changing.
/* global document, MutationObserver */
const { withFullPage } = require('#test/system/full-page');
const { delay } = require('#test/system/wait');

const WINDOW_MS = 10000;
const STOP_LIMIT_MS = 500;

async function busyShare(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const taskSeconds = async () =>
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value;
  const [before, startMs] = [await taskSeconds(), performance.now()];
  await delay(WINDOW_MS);
  return (1000 * ((await taskSeconds()) - before)) / (performance.now() - startMs);
}

async function timeStops() {
  const times = [];
  for (const panel of document.querySelectorAll('[data-view=faceplate]')) {
    const badge = panel.querySelector('.dp-state');
    const startMs = performance.now();
    await new Promise((resolve) => {
      new MutationObserver(() => /^stopp/.test(badge.dataset.state) && resolve()).observe(badge, {
        attributes: true,
      });
      panel.querySelector('.dp-stop').click();
    });
    times.push(performance.now() - startMs);
  }
  return times.sort((one, other) => one - other);
}

exports.measure = () =>
  withFullPage(async (page) => {
    const busy = await busyShare(page);
    const times = await page.evaluate(timeStops);
    const medianMs = times[times.length / 2];
    return [
      {
        measure: "Page of 20 running drives: the browser's main thread",
        ours: `${(100 * busy).toFixed(0)} % busy`,
        reference: 'one core',
        ratio: busy,
        target: '≤ 0.5',
        met: busy <= 0.5,
      },
      {
        measure: 'Page of 20 drives: Stop until the panel shows it, median',
        ours: `${medianMs.toFixed(0)} ms`,
        reference: `${STOP_LIMIT_MS} ms`,
        ratio: medianMs / STOP_LIMIT_MS,
        target: '≤ 1',
        met: medianMs <= STOP_LIMIT_MS,
      },
    ];
  });
