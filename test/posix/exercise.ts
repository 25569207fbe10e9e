/** npm run exercise -- FILE COUNT [SEED]: random reads, writes, truncates and maps, each checked against memory. */
import fs from 'node:fs';
import { copyRange, mapped } from './system.js';

const MAX_SIZE = 256 * 1024;
const [path, count, seed = '1'] = process.argv.slice(2);

let state = Number(seed);
function below(limit) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}

const noise = Buffer.from(Array.from({ length: 2 * MAX_SIZE }, () => below(255) + 1));
const model = Buffer.alloc(MAX_SIZE);
let size = 0;
let fd = fs.openSync(path, 'w+');

function range(end) {
  const offset = below(end);
  return [offset, 1 + below(Math.min(end - offset, 2 ** below(17)))];
}

function fresh(offset, length) {
  const from = below(MAX_SIZE);
  noise.copy(model, offset, from, from + length);
  size = Math.max(size, offset + length);
  return noise.subarray(from, from + length);
}

function compare(offset, length, seen) {
  if (!seen.equals(model.subarray(offset, Math.min(offset + length, size))))
    throw new Error(`${length} bytes at ${offset} differ`);
}

function read(offset, length) {
  const buffer = Buffer.alloc(length);
  compare(offset, length, buffer.subarray(0, fs.readSync(fd, buffer, 0, length, offset)));
}

const OPERATIONS = [
  [30, 'read', () => read(...range(MAX_SIZE))],
  [30, 'write', (offset, length) => fs.writeSync(fd, fresh(offset, length), 0, length, offset)],
  [20, 'mapped read', () => size && ((at, bytes) => compare(at, bytes, mapped(fd, at, bytes)))(...range(size))],
  [8, 'mapped write', () => size && ((at, bytes) => mapped(fd, at, bytes, fresh(at, bytes)))(...range(size))],
  [6, 'truncate', (offset) => fs.ftruncateSync(fd, (model.fill(0, offset), (size = offset)))],
  [3, 'stat', () => compare(0, MAX_SIZE, model.subarray(0, fs.fstatSync(fd).size))],
  [2, 'reopen', () => (fs.closeSync(fd), (fd = fs.openSync(path, 'r+')))],
  [1, 'copy', copy],
].flatMap(([weight, ...operation]) => Array(weight).fill(operation));

function copy(offset, length) {
  const to = offset + length;
  if (to > size || to + length > MAX_SIZE) return;
  const copied = copyRange(fd, offset, fd, to, length);
  model.copy(model, to, offset, offset + copied);
  size = Math.max(size, to + copied);
}

for (let done = 0; done < Number(count); done++) {
  const [name, operation] = OPERATIONS[below(OPERATIONS.length)];
  try {
    operation(...range(MAX_SIZE));
  } catch (error) {
    throw new Error(`operation ${done} (${name}) of seed ${seed}`, { cause: error });
  }
}
fs.closeSync(fd);
fs.writeFileSync(`${path}.expected`, model.subarray(0, size));
console.log(`${count} operations passed`);
