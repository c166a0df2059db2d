/** No message of slcan or socketcand is anywhere near this long. */
const MAX_MESSAGE_LENGTH = 256;

/** Joins chunks and cuts them into messages, each with its last character. Endless noise takes no memory. */
export function splitAfter(enders: string, onMessage: (message: string) => void): (chunk: Buffer) => void {
  const isEnder = new Uint8Array(256);
  for (const byte of Buffer.from(enders, 'latin1')) isEnder[byte] = 1;
  let rest = '';
  return (chunk) => {
    const text = rest + chunk.toString('latin1');
    let start = 0;
    for (let end = rest.length; end < text.length; end++) {
      if (!isEnder[text.charCodeAt(end)]) continue;
      onMessage(text.slice(start, end + 1));
      start = end + 1;
    }
    rest = text.slice(Math.max(start, text.length - MAX_MESSAGE_LENGTH));
  };
}
