/** "2B 40 60 00" as a Buffer. */
const bytes = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** A Buffer as "2B 40 60 00". */
const hexOf = (data) =>
  data
    .toString('hex')
    .toUpperCase()
    .replace(/..(?!$)/g, '$& ');

module.exports = { bytes, hexOf };
