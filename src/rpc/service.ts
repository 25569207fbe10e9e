/** Answers the calls that a server makes on our own connection (RFC 8881 section 2.10.3.1). */
import { errnoOf } from '../base/error.js';
import { XdrReader } from '../xdr/reader.js';
import type { XdrWriter } from '../xdr/writer.js';
import { encodeReplyHeader } from './message.js';
import { encodeRecord } from './record.js';
import * as rpc from './rpc.gen.js';
import type { Connection } from './transport.js';

/** Beyond this many at once, calls are dropped. A server that keeps to its slots never gets near. */
const MAX_CALLS_AT_ONCE = 64;
const NULL_PROCEDURE = 0;

export interface Service {
  readonly program: number;
  /** Returns what writes the results. Fails with ENOSYS for an unknown procedure, and EBADMSG for bad arguments. */
  answer(procedure: number, args: XdrReader): Promise<(writer: XdrWriter) => void>;
}

export class Responder {
  private running = 0;

  constructor(private readonly service: Service | undefined) {}

  /** Throws if the header is garbled. A reply goes only on the connection that brought its call. */
  take(record: Buffer, connection: Connection): void {
    const args = new XdrReader(record);
    const { xid, body } = rpc.decode_rpc_msg(args);
    if (body.mtype !== rpc.CALL || this.running >= MAX_CALLS_AT_ONCE) return;
    this.running++;
    void this.reply(xid, body.cbody, args).then((buffers) => {
      this.running--;
      connection.send(buffers);
    });
  }

  private async reply(xid: number, { prog, proc }: rpc.call_body, args: XdrReader): Promise<readonly Buffer[]> {
    const encode = (
      stat: Parameters<typeof encodeReplyHeader>[2],
      results?: (writer: XdrWriter) => void,
    ): readonly Buffer[] =>
      encodeRecord((writer) => {
        encodeReplyHeader(writer, xid, stat);
        results?.(writer);
      }).buffers;
    if (prog !== this.service?.program) return encode(rpc.PROG_UNAVAIL);
    if (proc === NULL_PROCEDURE) return encode(rpc.SUCCESS);
    try {
      return encode(rpc.SUCCESS, await this.service.answer(proc, args));
    } catch (error) {
      const errno = errnoOf(error);
      if (errno === 'ENOSYS') return encode(rpc.PROC_UNAVAIL);
      return encode(errno === 'EBADMSG' ? rpc.GARBAGE_ARGS : rpc.SYSTEM_ERR);
    }
  }
}
