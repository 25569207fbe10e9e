export const BLOCK_BYTES = 20_000;

export function block(index) {
  return Buffer.alloc(BLOCK_BYTES, `block ${index};`);
}
