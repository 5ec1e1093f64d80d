// The report's data, and what it says about one role and one object. MatrixData.java writes it.

const HELD = 1, AFTER_SET_ROLE = 2, GRANTABLE = 4, ROWS_FILTERED = 8, FIRST_BLOCKER = 16;
const MOST_CHAINS = 16;
const LETTERS = new Map(Object.entries({
  SELECT: 'S', INSERT: 'I', UPDATE: 'U', DELETE: 'D', TRUNCATE: 'T', REFERENCES: 'R', TRIGGER: 'G', MAINTAIN: 'M',
}));
const WRITES = new Set(['INSERT', 'UPDATE', 'DELETE', 'TRUNCATE', 'CREATE', 'ALTER SYSTEM']);

let data;

async function loadData() {
  const text = document.getElementById('data').textContent;
  data = text.startsWith('{') ? JSON.parse(text) : await unpack(text);
  data.roles.unshift({name: 'PUBLIC', everyone: true, reported: data.columns.includes('PUBLIC'),
    attributes: [], inherits: [], sets: []});
  data.role = new Map(data.roles.map(role => [role.name, role]));
  data.columns.forEach((name, column) => { data.role.get(name).column = column; });
  data.memberships = data.memberships.filter(entry => data.role.has(entry.member) && data.role.has(entry.role));
  data.groupsOf = groupBy(data.memberships, entry => entry.member);
  data.membersOf = groupBy(data.memberships, entry => entry.role);
  data.object = new Map(data.objects.map(object => [`${object.kind} ${object.name}`, object]));
  data.columnsOf = groupBy(data.objects.filter(object => object.table), object => data.object.get(`table ${object.table}`));
  for (const role of data.roles) {
    role.superusers = role.superuser ? [] : role.sets.filter(name => data.role.get(name).superuser);
  }
}

function unpack(base64) {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

const cellOf = (role, object) => data.cells[data.rows[object.row][role.column]];
/** The columns on which a role has a privilege that it lacks on their table. */
const extraColumns = (role, table) => (data.columnsOf.get(table) ?? []).filter(column =>
  cellOf(role, column).marks.some(([name]) => !cellOf(role, table).marks.some(([held]) => held === name)));
const isBlocked = flags => flags >= FIRST_BLOCKER;
const blockersOf = flags => data.blockers.filter((_, i) => flags & (FIRST_BLOCKER << i));

/** The chains of memberships from one role to another, shortest first. The option is 'inherit' or 'set'. */
function chains(from, to, option) {
  const leadsThere = name => name === to || data.role.get(name)[`${option}s`].includes(to);
  const found = [];
  const visits = new Map();
  const queue = leadsThere(from) ? [[from]] : [];
  for (const chain of queue) {
    const last = chain.at(-1);
    visits.set(last, (visits.get(last) ?? 0) + 1);
    if (visits.get(last) > MOST_CHAINS) continue;
    if (last === to) found.push(chain);
    const groups = (data.groupsOf.get(last) ?? []).filter(entry => entry[option]).map(entry => entry.role);
    for (const next of distinct(groups).sort()) {
      if (leadsThere(next) && !chain.includes(next)) queue.push([...chain, next]);
    }
  }
  return found;
}

/** The grants that bear on an object, which for a column include its table's. */
function grantsOn(object) {
  const own = object.grants.map(i => ({...data.grants[i], onColumn: object.kind === 'column'}));
  const whole = object.table && data.object.get(`table ${object.table}`);
  return whole ? [...grantsOn(whole), ...own] : own;
}

/** Every way in which a role has a privilege: a grant, and the memberships that lead to its holder. */
function pathsOf(name, privilege, object) {
  return grantsOn(object)
    .filter(grant => grant.privileges.includes(privilege))
    .flatMap(grant => (grant.source === 'public' ? [[name]] : chains(name, grant.holder, 'inherit'))
      .map(chain => ({chain, grant})));
}

function grantWords(grant) {
  const where = grant.onColumn ? ' on the column' : '';
  switch (grant.source) {
    case 'owner': return `owner${where}`;
    case 'predefined role': return 'predefined role';
    case 'public': return `granted to PUBLIC${where} by ${grant.grantor}`;
    default: return `granted${where} by ${grant.grantor}`;
  }
}

/** A cell in full words, for a screen reader, a tooltip or paper. */
function cellWords(cell) {
  const notes = flags => [
    flags & AFTER_SET_ROLE && 'after SET ROLE', flags & GRANTABLE && 'may grant',
    flags & ROWS_FILTERED && 'some rows', ...blockersOf(flags).map(words => `blocked: ${words}`),
  ].filter(Boolean).join(', ');
  return cell.words ??= [...groupBy(cell.marks, ([, flags]) => flags)]
    .map(([flags, marks]) => marks.map(([name]) => name).join(', ') + (flags === HELD ? '' : ` (${notes(flags)})`))
    .join('; ') || 'no access';
}

/** A cell in short. Its colour only repeats what its text says. */
function cellBadge(cell) {
  if (!cell.marks.length) return null;
  const parts = groupBy(cell.marks, ([, flags]) => (flags & AFTER_SET_ROLE) + (isBlocked(flags) ? FIRST_BLOCKER : 0));
  const all = parts.size === 1 && cell.possible > 1 && cell.marks.length === cell.possible;
  const short = cell.marks.length > 1 && cell.marks.every(([name]) => LETTERS.has(name));
  const word = ([name]) => (short ? LETTERS.get(name) : name.replace('TEMPORARY', 'TEMP'));
  const text = [...parts].sort(([a], [b]) => a - b).map(([flags, marks]) => {
    const words = all ? 'ALL' : marks.map(word).join(short && cell.marks.length > 4 ? '' : ' ');
    return h(isBlocked(flags) ? 's' : 'span', flags & AFTER_SET_ROLE ? `(${words})` : words);
  });
  const any = flag => cell.marks.some(([, flags]) => flags & flag);
  const usable = cell.marks.filter(([, flags]) => flags & HELD && !isBlocked(flags));
  const tone = !usable.length ? 'latent' : usable.some(([name]) => WRITES.has(name)) ? 'write' : 'read';
  return h(`span.badge.${tone}`, joined(text, ' '), any(GRANTABLE) && '*', any(ROWS_FILTERED) && ' ▽');
}

const roleKind = role =>
  role.everyone ? 'every role' : role.superuser ? 'superuser' : role.predefined ? 'predefined' : role.login ? 'login' : 'group';
const roleAddress = name => `#roles/${encodeURIComponent(name)}`;
const roleLink = name => (data.role.has(name) ? h('a.name', {href: roleAddress(name)}, name) : h('span.name', name));
const objectButton = object => h('button.link.name', {onclick: () => showObject(object)}, object.name);
