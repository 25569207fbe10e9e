/** What the controller learns from Kubernetes, and tells it. It works without, on what the calls themselves say. */

/** Where volumes are, as a class's parameters or a PersistentVolume's attributes say. */
export interface Described {
  readonly attributes: Readonly<Record<string, string>>;
  readonly mountOptions: readonly string[];
}

/** A PersistentVolume of this driver. */
export interface Listed extends Described {
  readonly id: string;
  readonly capacityBytes: bigint;
  /** It is released, and about to be deleted. */
  readonly leaving: boolean;
}

export interface Subject {
  readonly kind: 'claim' | 'snapshot';
  readonly namespace: string;
  readonly name: string;
}

export interface News {
  readonly type: 'Normal' | 'Warning';
  readonly reason: string;
  readonly message: string;
}

export interface Cluster {
  /** Throws if they are not known. */
  volumes(): Promise<Listed[]>;
  classes(): Promise<Described[]>;
  /** Never waits, and never fails. */
  tell(subject: Subject, news: News): void;
}

export const ALONE: Cluster = {
  volumes: () => Promise.resolve([]),
  classes: () => Promise.resolve([]),
  tell: () => undefined,
};

/** The sidecars add these parameters. */
export function subjectOf(kind: Subject['kind'], parameters: Readonly<Record<string, string>>): Subject | undefined {
  const prefix = `csi.storage.k8s.io/${kind === 'claim' ? 'pvc' : 'volumesnapshot'}/`;
  const [namespace, name] = [parameters[`${prefix}namespace`], parameters[`${prefix}name`]];
  return namespace && name ? { kind, namespace, name } : undefined;
}
