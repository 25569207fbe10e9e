/**
 * The calls of the Network Lock Manager. We never ask the server to wait for a lock, so it never has to call us, and the
 * node needs no listening port.
 */
import { type Errno, errnoOf, messageOf, MooringError } from '../../base/error.js';
import { sleep, type Waiter } from '../../base/wait.js';
import { RpcClient } from '../../rpc/client.js';
import { type Identity, ROOT } from '../../rpc/credentials.js';
import { isNetworkGone } from '../../rpc/policy.js';
import type { Transport } from '../../rpc/transport.js';
import type { XdrReader } from '../../xdr/reader.js';
import type { XdrWriter } from '../../xdr/writer.js';
import { type ClientSettings, END_OF_FILE, type Handle, type Lock, type Range } from '../client.js';
import type { Channel } from './channel.js';
import * as nlm from './nlm4.gen.js';
import { wire } from './procedures.js';
import { bound } from './rpcbind.js';

const PROGRAM = { name: 'NLM', number: nlm.NLM_PROG, version: nlm.NLM4_VERS };
/** Our count of restarts, for the server's status monitor. It is odd while a host is up. */
const NSM_STATE = 1;
/** Well within a usual grace period, and longer than a first lock takes where the server waits for a name server. */
const LONGEST_SILENCE_MS = 20_000;
/** A lock manager may start a moment after its NFS server. */
const FIRST_CONTACT_TRIES = 3;
const FIRST_CONTACT_PAUSE_MS = 500;

const REFUSALS = new Map<nlm.nlm4_stats, readonly [Errno, string]>([
  [nlm.NLM4_DENIED_NOLOCKS, ['ENOLCK', 'the server has no lock to give; check that rpc.statd runs there']],
  [nlm.NLM4_DEADLCK, ['EDEADLK', 'waiting for the lock would deadlock']],
  [nlm.NLM4_ROFS, ['EROFS', 'the export is read-only']],
  [nlm.NLM4_STALE_FH, ['ESTALE', 'the file is gone from the server']],
  [nlm.NLM4_FBIG, ['EOVERFLOW', 'the server cannot lock this range']],
]);

export function refusal(status: nlm.nlm4_stats): MooringError {
  const [errno, text] = REFUSALS.get(status) ?? ['ENOLCK', 'the server refused the lock'];
  return new MooringError(errno, `${text} (${nlm.nlm4_stats_names.get(status) ?? status})`);
}

export function obstacle({ l_offset, l_len, exclusive }: nlm.nlm4_holder): Lock {
  const clamped = (value: bigint): bigint => (value > END_OF_FILE ? END_OF_FILE : value);
  return { first: clamped(l_offset), last: l_len === 0n ? END_OF_FILE : clamped(l_offset + l_len - 1n), exclusive };
}

/** One owner, on one file. */
export interface Party {
  readonly handle: Handle;
  readonly identity: Identity;
  readonly svid: number;
}

export class LockManager {
  readonly rpc: RpcClient;
  /** Who asks about locks without holding any. */
  readonly stranger: number;
  /** It has answered before, so its silence is an outage and not its absence. */
  known = false;
  /** Its test has been seen to report a shared lock. */
  seesShared = false;
  private cookies = 0;

  constructor(private readonly channel: Channel) {
    const find = bound(channel.env, PROGRAM);
    const transport: Transport = async (...args) => {
      const connection = await find(...args);
      channel.epoch++;
      return connection;
    };
    const settings = { ...tuning(channel.settings), program: PROGRAM, maxReplyBytes: 4096 };
    this.rpc = new RpcClient(channel.beside(transport), settings);
    this.stranger = this.newSvid();
  }

  /**
   * Linux tells owners apart only by the node's address and this number, and other clients share that address. So it is
   * random, and above the process ids and counters that they use.
   */
  newSvid(): number {
    return 2 ** 30 + (this.channel.env.random(4).readUInt32BE() >>> 2);
  }

  retune(settings: ClientSettings): void {
    this.rpc.retune(tuning(settings));
  }

  /** Fails with ENOLCK if the server answers NFS calls and has no lock manager that we can reach. */
  async reach(waiter: Waiter): Promise<void> {
    const { clock, log } = this.channel.env;
    for (let tries = 1; !this.known; tries++) {
      await this.channel.ping(waiter);
      const giveUpAt = clock.now() + LONGEST_SILENCE_MS;
      try {
        const call = { procedure: nlm.NLMPROC4_NULL, label: 'NLM_NULL', identity: ROOT, encode: () => undefined };
        await this.rpc.call({ ...call, waiter, failFast: true, giveUpAt: () => giveUpAt });
        this.known = true;
      } catch (error) {
        if (waiter.signal?.aborted || isNetworkGone(error) || errnoOf(error) === 'ENOTCONN') throw error;
        if (tries === FIRST_CONTACT_TRIES) {
          const message = `no locks are to be had: ${messageOf(error).replace(/;.*/, '')}; let this node reach rpcbind and NLM on the server, or mount with nolock`;
          log.warn(message);
          throw new MooringError('ENOLCK', message, error);
        }
        await sleep(clock, FIRST_CONTACT_PAUSE_MS, waiter.signal);
      }
    }
  }

  async test(waiter: Waiter, party: Party, lock: Lock): Promise<nlm.nlm4_testrply> {
    const args = { ...this.about(party, lock), exclusive: lock.exclusive };
    const reader = await this.call(waiter, party, nlm.NLMPROC4_TEST, 'NLM_TEST', nlm.encode_nlm4_testargs, args);
    const reply = nlm.decode_nlm4_testres(reader).test_stat;
    if (reply.stat === nlm.NLM4_DENIED && !reply.holder.exclusive) this.seesShared = true;
    return reply;
  }

  async lock(waiter: Waiter, party: Party, lock: Lock, reclaim: boolean): Promise<nlm.nlm4_stats> {
    const args = { ...this.about(party, lock), block: false, exclusive: lock.exclusive, reclaim, state: NSM_STATE };
    const reader = await this.call(waiter, party, nlm.NLMPROC4_LOCK, 'NLM_LOCK', nlm.encode_nlm4_lockargs, args);
    return nlm.decode_nlm4_res(reader).stat;
  }

  async unlock(party: Party, range: Range): Promise<nlm.nlm4_stats> {
    const args = this.about(party, range);
    const reader = await this.call({}, party, nlm.NLMPROC4_UNLOCK, 'NLM_UNLOCK', nlm.encode_nlm4_unlockargs, args);
    return nlm.decode_nlm4_res(reader).stat;
  }

  private about({ handle, svid }: Party, { first, last }: Range): nlm.nlm4_unlockargs {
    const caller_name = this.channel.facts.callerName;
    const cookie = Buffer.alloc(4);
    cookie.writeUInt32BE((this.cookies = (this.cookies + 1) >>> 0));
    const extent = { l_offset: first, l_len: last >= END_OF_FILE ? 0n : last - first + 1n };
    return {
      cookie,
      alock: { caller_name, fh: wire(handle), oh: Buffer.from(`${svid}@${caller_name}`), svid, ...extent },
    };
  }

  private call<Args>(
    waiter: Waiter,
    { identity }: Party,
    procedure: number,
    label: string,
    encoder: (writer: XdrWriter, args: Args) => void,
    args: Args,
  ): Promise<XdrReader> {
    const encode = (writer: XdrWriter): void => {
      encoder(writer, args);
    };
    return this.rpc.call({ procedure, label, identity, encode, waiter, giveUpAt: this.channel.deadline() });
  }
}

function tuning(settings: ClientSettings): ClientSettings {
  return { ...settings, timeoutMs: Math.min(settings.timeoutMs, LONGEST_SILENCE_MS) };
}
