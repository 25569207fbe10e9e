/** The bounds that apply where a definition gives none. */
export const MAX_OPAQUE_BYTES = 4 * 1024 * 1024;
export const MAX_ITEMS = 1024 * 1024;

/** Everything in XDR is padded to a multiple of four bytes (RFC 4506 section 3). */
export function padded(length: number): number {
  return length + (-length & 3);
}
