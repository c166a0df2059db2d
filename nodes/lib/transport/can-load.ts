/**
 * The bits that one frame takes on the wire, with the gap after it and the most stuff bits possible:
 * 135 for 8 bytes. A remote frame has 0 data bytes, whatever length it asks for.
 */
export function frameBits(dataBytes: number, extended = false): number {
  const stuffable = (extended ? 54 : 34) + 8 * dataBytes;
  return stuffable + Math.floor((stuffable - 1) / 4) + 13;
}

export function bitsOf(frame: { data: Buffer; remote?: boolean; extended?: boolean }): number {
  return frameBits(frame.remote ? 0 : frame.data.length, frame.extended);
}

export function frameMs(frame: Parameters<typeof bitsOf>[0], bitrate: number): number {
  return (bitsOf(frame) * 1000) / bitrate;
}
