/** The mount options that SELinux takes for itself, whatever the file system (mount(8)). */
import { readFile } from 'node:fs/promises';

export type Labels = Partial<Record<'context' | 'fscontext' | 'defcontext' | 'rootcontext', string>>;

const CATEGORIES = String.raw`c\d+(\.c\d+)?`;
const LEVEL = String.raw`s\d+(:${CATEGORIES}(,${CATEGORIES})*)?`;
/** Nothing that fits can end the quotes around it, or pass for another option. */
const LABEL = new RegExp(String.raw`^[\w.-]+:[\w.-]+:[\w.-]+(:${LEVEL}(-${LEVEL})?)?$`);

export function isLabel(text: string): boolean {
  return LABEL.test(text);
}

/** A container may not see /sys/fs/selinux. Until a policy is loaded, every process has the label `kernel`. */
export async function hasSelinux(): Promise<boolean> {
  if (!/\bselinuxfs$/m.test(await readFile('/proc/filesystems', 'utf8'))) return false;
  return (await readFile('/proc/self/attr/current', 'utf8').catch(() => '')).includes(':');
}

/** A kernel without SELinux would refuse the mount, so they are left out there, as mount(8) does. */
export async function labelOptions(labels: Labels, present: () => Promise<boolean>): Promise<string[]> {
  const options = Object.entries(labels).map(([name, label]) => `${name}="${label}"`);
  return options.length > 0 && (await present()) ? options : [];
}
