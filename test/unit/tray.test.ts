import { expect, test } from 'vitest';
import { MAX_DATA_BYTES } from '../../src/fuse/protocol.js';
import { Tray } from '../../src/fuse/tray.js';
import { createSharedMemory } from '../../src/linux/shared-memory.js';

test('a later process finds requests of any size whole, oldest first', () => {
  const fd = createSharedMemory('tray');
  const tray = new Tray(fd);
  const messages = [40, 65_536, 65_537, MAX_DATA_BYTES + 80].map((length, index) => {
    const message = Buffer.alloc(length, `request ${index}`);
    message.writeUInt32LE(length);
    message.writeBigUInt64LE(BigInt(100 - 2 * index), 8);
    tray.receive((room) => message.copy(room));
    return message;
  });
  const later = new Tray(fd);
  expect(later.taken().map((slot) => later.message(slot).equals(messages.pop()))).toEqual([true, true, true, true]);
});
