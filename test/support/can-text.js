const { bytes } = require('#test/bytes');

/** A frame as `cansend` takes it: "601#4000100000000000", "701#R1", or eight digits for an extended id. */
function frameOf(text) {
  const [id, data] = text.split('#');
  const remote = data.startsWith('R');
  return {
    id: parseInt(id, 16),
    data: remote ? Buffer.alloc(Number(data.slice(1))) : bytes(data),
    ...(remote && { remote }),
    ...(id.length > 3 && { extended: true }),
  };
}

function textOf({ id, data, remote, extended }) {
  const name = id.toString(16).padStart(extended ? 8 : 3, '0');
  return `${name}#${remote ? `R${data.length}` : data.toString('hex')}`.toUpperCase();
}

module.exports = { frameOf, textOf };
