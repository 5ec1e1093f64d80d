// The panel that explains one cell or one object.

/** Shows the panel that the address names, or none. */
function drawPanel() {
  const previous = document.querySelector('dialog');
  // Closing hands the focus back to the page, where the next panel will return it.
  previous?.close();
  previous?.remove();
  if (!recall('panel')) return;
  const object = objectNamed(recall('panel')), role = data.role.get(recall('panel-role'));
  if (!object) showPanel('Not in this report', h('span.name', recall('panel')));
  else if (role?.column == null) showObject(object);
  else showCell(role, object);
}

function showPanel(eyebrow, title, ...body) {
  const close = () => panel.close();
  const panel = h('dialog', {
    'aria-labelledby': 'panel-title',
    onclick: event => { if (event.target === panel) close(); },
    // A panel that the address has closed is gone by now.
    onclose: () => panel.isConnected && history.back(),
  }, h('div.panel',
    h('div.panel-head',
      h('div', h('p.eyebrow', eyebrow), h('h2', {id: 'panel-title'}, title)),
      h('button', {onclick: close, autofocus: ''}, 'Close')),
    body));
  document.body.append(panel);
  panel.showModal();
}

const chainOf = names => h('span.chain', joined(names.map(roleLink), ' → '));

function pathItem({chain, grant}) {
  return h('li', chainOf(chain), h('span.source', grantWords(grant)));
}

function setRoleItems(role, privilege, object) {
  return role.sets.flatMap(target => pathsOf(target, privilege, object).slice(0, 1).map(({chain, grant}) =>
    h('li', chainOf(chains(role.name, target, 'set')[0]),
      h('span.source', h('code', `SET ROLE ${target}`), ', then ',
        chain.length > 1 && ['through ', chainOf(chain.slice(1)), ': '], grantWords(grant)))));
}

function privilegeBlock(role, object, marks) {
  const [privilege, flags] = marks[0];
  return h('section.privilege',
    h('h3', marks.map(([name]) => name).join(', ')),
    h('p.tags',
      flags & AFTER_SET_ROLE ? tag('only after SET ROLE') : null,
      flags & GRANTABLE ? tag('may grant it to others') : null,
      flags & ROWS_FILTERED ? tag('row security chooses the rows') : null,
      blockersOf(flags).map(words => tag(`blocked: ${words}`, 'medium'))),
    h('ul.paths', flags & HELD
      ? pathsOf(role.name, privilege, object).map(pathItem)
      : setRoleItems(role, privilege, object)));
}

function showCell(role, object) {
  const grants = grantsOn(object);
  const reached = new Set([role.name, ...role.sets].flatMap(name => [name, ...data.role.get(name).inherits])).add('PUBLIC');
  // Privileges that come from the same grants share their paths.
  const blocks = groupBy(cellOf(role, object).marks, ([privilege, flags]) =>
    [flags, ...grants.map(grant => reached.has(grant.holder) && grant.privileges.includes(privilege))].join());
  const columns = extraColumns(role, object);
  showPanel(`Access to the ${object.type}`, [roleLink(role.name), ' on ', objectButton(object)],
    superuserNotice(role),
    blocks.size ? [...blocks.values()].map(marks => privilegeBlock(role, object, marks))
      : empty(`No grant, membership or ownership gives ${role.name} a privilege on this ${object.type}${columns.length ? ' as a whole' : ''}.`),
    columns.length > 0 && section('On single columns',
      table(['Column', 'Privileges'], columns, column => [objectButton(column), cellButton(role, column)])),
    routeSections(object, role),
    policySection(tableOf(object), reached));
}

/** Who can take a route: all of them, or one role. */
function takerList(route, role) {
  const takers = takersOf(route);
  if (!role && takers.has('PUBLIC')) return 'every role';
  return expandable(role ? [role.name] : [...takers.keys()], 6,
    name => [roleLink(name), takers.get(name) && ` (after SET ROLE ${takers.get(name)})`]);
}

function routeWords(route) {
  const entrance = data.object.get(`${route.kind} ${route.entrance}`);
  return entrance ? h('button.link.words', {onclick: () => openPanel(entrance)}, route.words) : route.words;
}

const routeTable = (routes, object, role) => table(['Can', 'Route', 'Roles'], routes, route =>
  [route.privilege, [routeWords(route), h('p.quiet', routeExtent(route, object))], takerList(route, role)], 25);

const unfollowedTable = (routes, role) => table(['Route', 'Roles'], routes, route =>
  [[routeWords(route), h('p.quiet', capital(route.reason))], takerList(route, role)], 25);

/** The ways to an object's data that take no grant on it, for all roles or for one. */
function routeSections(object, role) {
  const open = routes => routes.filter(route => !role || takersOf(route).has(role.name));
  const routes = open(object.routes ?? []), unfollowed = open(unfollowedTo(object));
  const caveats = tableOf(object).kind === 'table' ? data.routeCaveats : [];
  return [routes.length > 0 && section('By another route', routeTable(routes, object, role)),
    unfollowed.length + caveats.length > 0 && section('Not checked: routes that may lead here',
      caveats.map(text => h('p.notice', text)), unfollowed.length > 0 && unfollowedTable(unfollowed, role))];
}

const cellButton = (role, object) =>
  h('button.link.words', {onclick: () => openPanel(object, role)}, accessWords(role, object));

function superuserNotice(role) {
  return role.rises && h('p.notice.high', role.superusers.length
    ? [`${role.name} can SET ROLE to the superuser `, expandable(role.superusers, 3, roleLink), ', and can then do anything.']
    : `${role.name} can make itself a superuser, and can then do anything. Its findings say how.`);
}

/** A table's policies, or those that are for one of a set of role names. */
function policySection(object, names) {
  const policies = object?.policies?.filter(policy => !names || policy.roles.some(name => names.has(name)));
  const expression = (keyword, sql) =>
    sql != null && h('pre', `${keyword} ${sql === '?' ? 'could not be read' : sql}`);
  return object?.rowSecurity && section(`Row security is ${object.rowSecurity}`,
    policies.length ? null : empty(names ? 'No policy is for this role.' : 'It has no policy.'),
    policies.map(policy => h('div.policy',
      h('p', h('span.name', policy.name), `: ${policy.permissive ? 'permits' : 'restricts'} ${policy.command} for `,
        joined(policy.roles.map(roleLink))),
      expression('USING', policy.using), expression('WITH CHECK', policy.check))));
}

function showObject(object) {
  const holders = data.columns.map(name => data.role.get(name)).filter(role => accessWords(role, object));
  const findings = data.findings.filter(finding => objectOf(finding) === object);
  const grants = [...grantsOn(object), ...(data.columnsOf.get(object) ?? []).flatMap(column =>
    column.grants.map(i => ({...data.grants[i], column: columnName(column)})))];
  const privileges = grant => grant.privileges.map(name => name + (grant.grantable.includes(name) ? '*' : '')).join(', ');
  showPanel(object.type, h('span.name', object.name),
    facts([
      ['Table', object.table && objectButton(tableOf(object))], ['Owner', roleLink(object.owner)], ['Extension', object.extension], ['Comment', object.comment],
      ['Runs as', object.definer && 'its owner (SECURITY DEFINER)'],
      ['Columns', columnNames(object).length && expandable(columnNames(object), 12, name =>
        h('button.link.name', {onclick: () => openPanel(columnOf(object, name))}, name))],
    ]),
    findings.length > 0 && section('Findings', findingGroups(findings, 'panel-open')),
    section('Who has access, besides superusers', holders.length
      ? table(['Role', 'Privileges'], holders, role => [roleLink(role.name), cellButton(role, object)], 25)
      : empty('No role in this report.')),
    routeSections(object),
    section('Grants', table(['To', 'Privileges', 'Source'], grants,
      grant => [roleLink(grant.holder), [privileges(grant), grant.column && [' on ', h('span.name', grant.column)]], grantWords(grant)], 25)),
    policySection(tableOf(object)));
}
