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

/** A loss is over in an instant, and stays on show so that someone sees it. */
export const LOSS_SHOWN_MS = 3_600_000;

export interface Problem {
  readonly reason: Reason;
  readonly message: string;
}

export const MOUNT_LOST: Problem = {
  reason: 'MountLost',
  message: 'the mount did not survive a restart of the node plugin, whose log says why; restart its pods',
};
