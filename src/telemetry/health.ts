/** Each thing that can be wrong with a volume on a node, the worst first, with the state that it amounts to. */
export const STATE_OF_REASON = {
  WritesLost: 'WritesLost',
  MountLost: 'MountLost',
  Unreachable: 'Unreachable',
  Stale: 'Stale',
  StateLost: 'StateLost',
  NearlyFull: 'NearlyFull',
  Retransmitting: 'Degraded',
  SlowNetwork: 'Degraded',
  SlowServer: 'Degraded',
  QueueFull: 'Degraded',
} as const;

export type Reason = keyof typeof STATE_OF_REASON;
export const REASONS = Object.keys(STATE_OF_REASON) as Reason[];

export interface Problem {
  readonly reason: Reason;
  readonly message: string;
}

export const MOUNT_LOST: Problem = {
  reason: 'MountLost',
  message: 'the node plugin has restarted or crashed, which ended the mount; restart its pods',
};
