/** The network-error policy, `fatal_neterrors`. It lets a client whose network was taken away drain. */
import { errnoOf } from '../base/error.js';
import { isInitialNamespace } from '../linux/network.js';

export const FATAL = 'ENETDOWN:ENETUNREACH';
export type NetErrorPolicy = 'default' | 'none' | typeof FATAL;

/** Refusals, resets, time-outs and an unreachable host say nothing about our own network. */
export function isNetworkGone(error: unknown): boolean {
  return errnoOf(error) === 'ENETDOWN' || errnoOf(error) === 'ENETUNREACH';
}

/** By default the errors are fatal in any network namespace but the initial one, as in Linux. */
export function inForce(policy: NetErrorPolicy, namespace: string | undefined): Exclude<NetErrorPolicy, 'default'> {
  if (policy !== 'default') return policy;
  return isInitialNamespace(namespace) ? 'none' : FATAL;
}
