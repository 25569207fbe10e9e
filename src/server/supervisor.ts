/**
 * Keeps NFS-Ganesha's exports in step with the PersistentVolumes that name this server. Those are protected while
 * they are in use, so neither an absent operator nor a deleted NfsExport can take an export away.
 */
import { mkdir, realpath } from 'node:fs/promises';
import { messageOf, MooringError, tolerate } from '../base/error.js';
import { sleep } from '../base/wait.js';
import { Informer, type Kube } from '../kube/informer.js';
import { type Lease, LEASES, type PersistentVolume, VOLUMES } from '../kube/objects.js';
import { reportOf, reportText, ROLE_LABEL, SILENCE_LIMIT_MS } from '../kube/presence.js';
import { WorkQueue } from '../kube/queue.js';
import { sameJson } from '../kube/writes.js';
import { parseVolumeAttributes, serverNameIn } from '../volume/parameters.js';
import { gateways, NodeAddresses, reportedAddresses } from './admission.js';
import { exportableSubDir, type Layout, renderConfiguration } from './configuration.js';
import type { Ganesha } from './ganesha.js';
import { type Ledger, loadLedger, replaceFile, withExports, withUsageExport } from './ledger.js';

/** Changes that come close together cost one reload. */
const GATHER_MS = 200;
const RECHECK_MS = 20_000;

export interface ServerSettings extends Layout {
  readonly name: string;
  readonly driverName: string;
}

/** A server whose disk is full does without them until its next start, so that volumes can still be deleted. */
async function withAccounts({ dataDir }: Layout, ledger: Ledger): Promise<Ledger> {
  const wanted = withUsageExport(ledger);
  const prepare = async (): Promise<Ledger> => {
    await mkdir(`${dataDir}/usage`, { recursive: true });
    if (wanted !== ledger) await replaceFile(`${dataDir}/exports.json`, JSON.stringify(wanted));
    return wanted;
  };
  return (await tolerate(prepare(), 'ENOSPC', 'EDQUOT')) ?? ledger;
}

export class Supervisor {
  private readonly volumes: Informer<PersistentVolume>;
  private readonly leases: Informer<Lease>;
  private readonly nodes: NodeAddresses;
  private readonly heardAt = new WeakMap<Lease, number>();
  private readonly refused = new Set<string>();

  private constructor(
    private readonly kube: Kube,
    private readonly settings: ServerSettings,
    private readonly ganesha: Ganesha,
    private ledger: Ledger,
  ) {
    this.volumes = new Informer(kube, VOLUMES);
    this.leases = new Informer(kube, LEASES, { namespace: kube.namespace, labelSelector: ROLE_LABEL });
    this.nodes = new NodeAddresses(kube.clock);
  }

  /** Serves what it served before, whether or not the API answers, and follows the API from then on. */
  static async start(kube: Kube, settings: ServerSettings, ganesha: Ganesha): Promise<void> {
    const { dataDir } = settings;
    const stored = await loadLedger(`${dataDir}/exports.json`);
    const ledger = { ...stored, nodes: [...new Set([...stored.nodes, ...(await gateways())])].sort() };
    // Refuses a wrong data directory before anything is made there.
    renderConfiguration(settings, { ...ledger, exports: [] }, []);
    for (const name of ['volumes', 'recovery']) await mkdir(`${dataDir}/${name}`, { recursive: true });
    const supervisor = new Supervisor(kube, settings, ganesha, await withAccounts(settings, ledger));
    await ganesha.start(await supervisor.configuration());
    void supervisor.follow();
  }

  private async follow(): Promise<void> {
    const { volumes, leases } = this;
    await Promise.all([volumes.synced, leases.synced]);
    const queue = new WorkQueue(this.kube, this.reconcile.bind(this));
    volumes.onChange((_, now, before) => {
      if (this.wants(now) !== this.wants(before)) queue.add('');
    });
    leases.onChange((_, now, before) => {
      if (now) this.heardAt.set(now, this.kube.clock.now());
      if (!this.isAlive(before)) queue.add('');
      if (reportText(now) !== reportText(before) && !sameJson(reportOf(now)?.addresses, reportOf(before)?.addresses))
        queue.add('');
    });
    queue.add('');
    queue.setPaused(false);
  }

  /** One that is about to be deleted is withdrawn first: NFS-Ganesha does not remove an export's directory. */
  private wants(volume: PersistentVolume | undefined): boolean {
    const { csi, persistentVolumeReclaimPolicy } = volume?.spec ?? {};
    if (csi?.driver !== this.settings.driverName || serverNameIn(csi.volumeAttributes ?? {}) !== this.settings.name)
      return false;
    return volume?.status?.phase !== 'Released' || persistentVolumeReclaimPolicy !== 'Delete';
  }

  private async reconcile(): Promise<number> {
    await sleep(this.kube.clock, GATHER_MS);
    const subDirs = this.volumes
      .all()
      .filter(this.wants.bind(this))
      .flatMap(({ metadata, spec }) => {
        try {
          return exportableSubDir(parseVolumeAttributes(spec.csi?.volumeAttributes ?? {}).subDir.join('/')).join('/');
        } catch (error) {
          return this.refuse(metadata.name, error);
        }
      });
    const leases = this.leases.all();
    const ledger = {
      ...withExports(this.ledger, new Set(subDirs)),
      nodes: this.nodes.next(this.ledger.nodes, [...reportedAddresses(leases, 'node'), ...(await gateways())]),
    };
    // An id is on disk before any handle carries it. A full disk must not keep volumes from being deleted, though.
    if (!sameJson(ledger, this.ledger)) {
      await replaceFile(`${this.settings.dataDir}/exports.json`, JSON.stringify(ledger)).catch((error: unknown) => {
        if (ledger.lastId !== this.ledger.lastId) throw error;
      });
    }
    this.ledger = ledger;
    await this.ganesha.reload(await this.configuration());
    return RECHECK_MS;
  }

  /** Without the directories that are missing, or that a symbolic link would lead out of the share. */
  private async configuration(): Promise<string> {
    const root = await realpath(`${this.settings.dataDir}/volumes`);
    const checked = this.ledger.exports.map(async (entry) => {
      try {
        const path = `${root}/${entry.subDir}`;
        if ((await realpath(`${path}/.`)) !== path) throw new MooringError('ELOOP', 'its path has a symbolic link');
        return [entry];
      } catch (error) {
        return this.refuse(entry.subDir, error);
      }
    });
    return renderConfiguration(
      this.settings,
      { ...this.ledger, exports: (await Promise.all(checked)).flat() },
      this.controllers(),
    );
  }

  /** A pod's address soon belongs to another pod, so it is admitted only while we see its heartbeats. */
  private controllers(): string[] {
    const alive = this.leases.all().filter((lease) => this.isAlive(lease));
    return reportedAddresses(alive, 'controller');
  }

  private isAlive(lease: Lease | undefined): boolean {
    return this.kube.clock.now() - ((lease && this.heardAt.get(lease)) ?? -Infinity) < SILENCE_LIMIT_MS;
  }

  private refuse(what: string, error: unknown): [] {
    if (!this.refused.has(what)) this.kube.log.warn({ volume: what }, `not exported: ${messageOf(error)}`);
    if (this.refused.size > 10_000) this.refused.clear();
    this.refused.add(what);
    return [];
  }
}
