/** slow-relay ADDRESS PORT: relays to the NFS server at ADDRESS. Each line of input is a new delay, in milliseconds. */
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';

const [host, port] = process.argv.slice(2);
let delayMs = 0;
let localPort = 600;
createInterface({ input: process.stdin }).on('line', (line) => (delayMs = Number(line)));

createServer({ noDelay: true }, (client) => {
  const server = connect({ host, port: 2049, localPort: localPort++, noDelay: true });
  let queue = Promise.resolve();
  client.pipe(server);
  server.on('data', (data) => {
    const due = new Promise((resolve) => setTimeout(resolve, delayMs));
    queue = queue.then(() => due).then(() => client.write(data));
  });
  server.on('error', () => client.destroy());
  client.on('error', () => server.destroy());
}).listen(Number(port), () => console.log('relaying'));
