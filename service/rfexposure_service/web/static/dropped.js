// The files in what was dropped or chosen, each with its path within its folder.

// What systems and editors leave beside documents.
const isLitter = (name) => /^(\.|~\$|(thumbs\.db|desktop\.ini|__macosx)$)/i.test(name);

async function filesUnder(entry) {
  if (entry.isFile) return [{ path: entry.fullPath.slice(1), file: await new Promise((...ends) => { entry.file(...ends); }) }];
  const reader = entry.createReader();
  const found = [];
  for (;;) { // a reader gives a hundred entries at a time
    const entries = await new Promise((...ends) => { reader.readEntries(...ends); });
    if (!entries.length) return found;
    for (const each of entries.filter(({ name }) => !isLitter(name))) found.push(...await filesUnder(each));
  }
}

export async function dropped({ items, files }) {
  const entries = [...items].filter(({ kind }) => kind === "file").map((item) => item.webkitGetAsEntry());
  if (entries.some((entry) => !entry)) return chosen(files);
  return (await Promise.all(entries.map(filesUnder))).flat();
}

export function chosen(files) {
  return [...files]
    .filter((file) => !file.webkitRelativePath.split("/").slice(1).some(isLitter))
    .map((file) => ({ path: file.webkitRelativePath || file.name, file }));
}
