// The report's data, and what it says about one role and one object. MatrixData.java and RouteData.java write it.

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
  groupBy(data.routes, route => route.target).forEach((routes, key) => { data.object.get(key).routes = routes; });
  data.takers = data.takers.map(pairs => new Map(pairs));
  const rising = new Set(data.findings.filter(finding => finding.rule === 'superuser-reachable').map(finding => finding.object));
  for (const role of data.roles) {
    role.superusers = role.superuser ? [] : role.sets.filter(name => data.role.get(name).superuser);
    role.rises = role.superusers.length > 0 || rising.has(role.name);
  }
}

function unpack(base64) {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

function cellOf(role, object) {
  const cell = data.cells[data.rows[object.row][role.column]], {column} = data.privileges;
  if (!object.sharesRow) return cell;
  return cell.onColumn ??= {possible: column.length, marks: cell.marks.filter(([name]) => column.includes(name))};
}

const tableOf = object => (object.table ? data.object.get(`table ${object.table}`) : object);
const holds = (cell, privilege) => cell.marks.some(([name]) => name === privilege);
/** The columns on which a role has a privilege that it lacks on their table. */
const extraColumns = (role, table) => (data.columnsOf.get(table) ?? []).filter(column =>
  cellOf(role, column).marks.some(([name]) => !holds(cellOf(role, table), name)));
const columnName = column => column.name.slice(column.table.length + 1);
const columnNames = table => data.columnNames[table.columns] ?? [];

/** The roles that can take a route, each with the role that it must set first, if any. */
const takersOf = route => data.takers[route.takers];
const routesOf = (role, object) => object.routes?.filter(route => takersOf(route).has(role.name)) ?? [];
const routeMark = (role, route) => [route.privilege, takersOf(route).get(role.name) ? AFTER_SET_ROLE : HELD];
/** Whether a role has anything on an object, short of becoming a superuser. */
const hasAccess = (role, object) =>
  cellOf(role, object).marks.length > 0 || routesOf(role, object).length > 0 || extraColumns(role, object).length > 0;

/** Which columns a route reaches, unless those are all that an object has. */
function routeExtent({columns, tested}, object) {
  if (object.table) return columns.includes(columnName(object)) ? '' : 'uses it, but does not show it';
  return [columns.length > 0 && columns.length < columnNames(object).length && `only ${columns.join(', ')}`,
    tested.length > 0 && `uses but does not show ${tested.join(', ')}`].filter(Boolean).join('; ');
}

/** The routes that could not be followed, and run as a role that could use a table or column. */
const unfollowedTo = object => data.unfollowed.filter(route => {
  const actor = data.role.get(route.actor);
  return tableOf(object).kind === 'table' && (actor?.column == null || hasAccess(actor, object));
});

/** The file leaves out a column that has no grant of its own. It has what its table gives. */
function columnOf(table, name) {
  const key = `column ${table.name}.${name}`;
  if (!data.object.has(key)) {
    data.object.set(key, {name: `${table.name}.${name}`, kind: 'column', type: 'column', table: table.name,
      schema: table.schema, owner: table.owner, row: table.row, sharesRow: true, grants: [],
      routes: table.routes?.filter(route => route.columns.includes(name) || route.tested.includes(name))});
  }
  return data.object.get(key);
}

/** An object by its kind and name, as the address has them. */
function objectNamed(key) {
  const table = key.startsWith('column ') && data.objects.find(each => columnNames(each).length
    && key.startsWith(`column ${each.name}.`) && columnNames(each).includes(key.slice(`column ${each.name}.`.length)));
  return table ? columnOf(table, key.slice(`column ${table.name}.`.length)) : data.object.get(key);
}

/** The objects whose text matches. A column without grants is found only where its table is not. */
function findObjects(query, text = object => object.name) {
  const matches = matcher(query);
  return data.objects.flatMap(object => {
    const whole = text(object);
    if (matches(whole)) return object;
    return columnNames(object).filter(name => matches(`${object.name}.${name} ${whole}`))
      .map(name => columnOf(object, name)).filter(column => !column.grants.length);
  });
}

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

/** What a role has on an object apart from its cell: words, with short forms for an empty cell and for one with a badge. */
function otherAccess(role, object) {
  const columns = groupBy(extraColumns(role, object), column =>
    cellWords({marks: cellOf(role, column).marks.filter(([name]) => !holds(cellOf(role, object), name))}));
  const routes = groupBy(routesOf(role, object), route => cellWords({marks: [routeMark(role, route)]}));
  const entrances = alike => some(distinct(alike.map(route => route.entrance)), 3).flat(2).filter(Boolean).join('');
  return [
    ...[...columns].map(([words, alike]) =>
      ({alone: 'some columns', beside: '+ columns', words: `${words} on ${alike.map(columnName).join(', ')}`})),
    ...[...routes].map(([words, alike]) => ({alone: 'by a route', beside: '+ a route', words: `${words} through ${entrances(alike)}`})),
    role.rises && {alone: '▲ can do all', beside: '▲ can do all',
      words: `everything after ${role.superusers.length ? `SET ROLE ${role.superusers[0]}` : 'making itself a superuser'}`},
  ].filter(Boolean);
}

/** All that a role can do with an object, or nothing. */
const accessWords = (role, object) =>
  [cellOf(role, object).marks.length > 0 && cellWords(cellOf(role, object)), ...otherAccess(role, object).map(other => other.words)]
    .filter(Boolean).join('; ');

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
const objectButton = object => h('button.link.name', {onclick: () => openPanel(object)}, object.name);
