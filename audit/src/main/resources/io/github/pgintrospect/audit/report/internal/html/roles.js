// The list of roles, and the page of each.

/** The names that can be reached from some, by memberships in one direction. */
function closure(names, memberships, end) {
  const found = new Set(names);
  for (const name of found) (memberships.get(name) ?? []).forEach(entry => found.add(entry[end]));
  return found;
}

const groupsAbove = names => closure(names, data.groupsOf, 'role');
const attributeTags = role => h('span.tags',
  role.rises && tag('▲ can become superuser', 'high'),
  role.attributes.map(word => tag(word, word === 'SUPERUSER' ? 'high' : 'plain')));

function rolesView() {
  const own = data.roles.filter(role => role.reported && !role.predefined).map(role => role.name);
  const names = groupsAbove(own);
  const findings = new Map();
  for (const finding of data.findings) {
    if (isOpen(finding)) rolesOf(finding).forEach(name => findings.set(name, (findings.get(name) ?? 0) + 1));
  }
  const reachable = new Array(data.columns.length).fill(0);
  for (const object of data.objects) {
    const row = data.rows[object.row];
    const indirect = object.routes || data.columnsOf.has(object);
    for (let column = 0; column < row.length; column++) {
      if (row[column] || (indirect && hasAccess(data.role.get(data.columns[column]), object))) reachable[column]++;
    }
  }
  const row = role => [
    roleLink(role.name), roleKind(role), attributeTags(role),
    expandable(distinct((data.groupsOf.get(role.name) ?? []).map(entry => entry.role)), 6, roleLink),
    role.superuser ? 'all' : role.column == null ? '–' : number(reachable[role.column]),
    number(findings.get(role.name) ?? 0),
  ];
  return [heading('Roles', 'Who is a member of what. Each role has a page of its own.'),
    roleGraph(names) ?? empty('No role is a member of another.'),
    searchable('Search roles', byText(data.roles.filter(role => names.has(role.name)), role => `${role.name} ${role.attributes}`),
      roles => table(['Role', 'Kind', 'Attributes', 'Member of', '#Objects with access', '#Open findings'], roles, row))];
}

const rolesOf = finding =>
  (finding.type === 'role' && !finding.roles.includes(finding.object) ? [finding.object, ...finding.roles] : finding.roles);

function membershipTable(title, entries, end) {
  const yes = flag => (flag ? 'yes' : 'no');
  return entries && section(title, table(['Role', 'Inherits', 'SET ROLE', 'Admin', 'Granted by'], entries, entry =>
    [roleLink(entry[end]), yes(entry.inherit), yes(entry.set), yes(entry.admin), entry.grantor && roleLink(entry.grantor)], 25));
}

function roleAccess(role) {
  if (role.superuser) return h('p.notice.high', 'A superuser passes every permission check, on every object.');
  if (role.column == null) {
    return empty(role.predefined ? 'The access of a predefined role shows on the pages of its members.'
      : 'The filter of this report leaves this role out.');
  }
  // The notice above the list says what it can do as a superuser.
  const own = {...role, rises: false};
  const find = query => findObjects(query, object => `${object.name} ${object.type} ${accessWords(own, object)}`)
    .filter(object => hasAccess(role, object));
  const sources = object => distinct([object, ...extraColumns(role, object)].flatMap(grantsOn).map(grant => {
    if (grant.holder === role.name) return grant.source === 'owner' ? 'owner' : 'direct grant';
    return (grant.source === 'public' || role.inherits.includes(grant.holder)) && grant.holder;
  }).filter(Boolean)).concat(routesOf(role, object).length ? 'a route' : []).join(', ') || 'SET ROLE';
  return !data.objects.some(object => hasAccess(role, object)) ? empty('It has no privilege on any object in this report.')
    : searchable('Search objects', find,
      found => table(['Object', 'Type', 'Privileges', 'Through'], found,
        object => [objectButton(object), object.type, cellButton(own, object), sources(object)]));
}

/** The other roles with which one may share a box of the graph. */
function rolesLike(name) {
  const {nodes} = sharedBoxes(new Set(data.role.keys()), null, true);
  return nodes.find(node => node.names.includes(name))?.names.filter(other => other !== name) ?? [];
}

function roleView(name) {
  const role = data.role.get(name);
  if (!role) return heading('No such role', `This report has no role ${name}.`);
  const findings = data.findings.filter(finding => rolesOf(finding).includes(name));
  const future = data.future.filter(entry => entry.role === name);
  const owned = data.objects.filter(object => object.owner === name && !object.table);
  const list = names => names.length && expandable(names, 12, roleLink);
  return [
    h('div.heading', h('p.eyebrow', roleKind(role)), h('h2.name', name),
      h('p', role.everyone ? 'What is granted to PUBLIC, every role has.' : role.comment)),
    superuserNotice(role),
    facts([
      ['Can log in', !role.everyone && (role.login ? 'yes' : 'no')],
      ['Attributes', role.attributes.join(', ')], ['Search path', role.searchPath],
      ['Inherits from', list(role.inherits)], ['Can SET ROLE to', list(role.sets)],
      ['Owns', owned.length && expandable(owned, 8, objectButton)],
      ['Roles like it', list(rolesLike(name))],
    ]),
    findings.length > 0 && section('Findings', findingGroups(findings, 'open')),
    roleGraph(new Set([...groupsAbove([name]), ...closure([name], data.membersOf, 'member')]), name),
    membershipTable('Member of', data.groupsOf.get(name), 'role'),
    membershipTable('Members', data.membersOf.get(name), 'member'),
    section('Access', roleAccess(role)),
    future.length > 0 && section('Access to objects that do not exist yet',
      table(['Objects', 'Privileges'], future, entry => [capital(entry.objects), entry.privileges.join(', ')])),
  ];
}
