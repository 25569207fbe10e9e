/** Totals for one kind of call to one server. */
export interface OperationCounters {
  calls: number;
  replies: number;
  errors: number;
  retransmissions: number;
  timeouts: number;
  bytesSent: number;
  bytesReceived: number;
  /** From when a call was asked for until it first went out. */
  queueMs: number;
  /** From a call's last transmission until its reply. */
  roundTripMs: number;
}

export class OperationTable {
  private readonly rows = new Map<string, OperationCounters>();

  of(operation: string): OperationCounters {
    let row = this.rows.get(operation);
    if (!row) {
      row = {
        calls: 0,
        replies: 0,
        errors: 0,
        retransmissions: 0,
        timeouts: 0,
        bytesSent: 0,
        bytesReceived: 0,
        queueMs: 0,
        roundTripMs: 0,
      };
      this.rows.set(operation, row);
    }
    return row;
  }

  snapshot(): Record<string, OperationCounters> {
    return structuredClone(Object.fromEntries(this.rows));
  }
}
