// The role-by-object matrix. Only the cells in sight exist in the document.

const ROW_HEIGHT = 38, HEAD_HEIGHT = 45, COLUMN_WIDTH = 102;
/** A name wraps, and each further line adds to its row. The page's fixed-width fonts have no wider letter. */
const LINE_HEIGHT = 16, LETTER_WIDTH = 7.7, MOST_LINES = 16;
const ACCESS_TESTS = new Map([
  ['can write', (name, flags) => WRITES.has(name) && !isBlocked(flags)],
  ['may grant', (name, flags) => flags & GRANTABLE],
  ['after SET ROLE', (name, flags) => flags & AFTER_SET_ROLE],
  ['some rows', (name, flags) => flags & ROWS_FILTERED],
  ['blocked', (name, flags) => isBlocked(flags)],
  ['by a route', (name, flags, byRoute) => byRoute],
]);

const matrixFilter = {object: '', role: '', kind: '', schema: '', roleKind: '', privilege: '', access: ''};

/** The objects and roles that pass. A filter on cells also drops the rows and columns that it empties. */
function filteredMatrix() {
  const {object, role, kind, schema, roleKind: wanted, privilege, access} = matrixFilter;
  const roleMatches = matcher(role);
  let objects = findObjects(object).filter(item => (!kind || item.kind === kind || (kind === 'table' && item.table))
    && (!schema || item.schema === schema));
  let roles = data.columns.map(name => data.role.get(name))
    .filter(item => (!wanted || roleKind(item) === wanted) && roleMatches(item.name));
  const test = ACCESS_TESTS.get(access) ?? (() => true);
  const passes = ([name, flags], byRoute) => (!privilege || name === privilege) && test(name, flags, byRoute);
  const hits = new Map();
  const isHit = (item, target) => {
    const cell = cellOf(item, target);
    return hits.get(cell) ?? hits.set(cell, cell.marks.some(mark => passes(mark))).get(cell);
  };
  const openToSuperusers = new Set(Object.keys(data.privileges)
    .filter(each => data.privileges[each].some(name => passes([name, AFTER_SET_ROLE | GRANTABLE]))));
  const stays = (item, target) => isHit(item, target) || (item.rises && openToSuperusers.has(target.kind))
    || data.columnsOf.get(target)?.some(column => isHit(item, column))
    || target.routes?.some(route => takersOf(route).has(item.name) && passes(routeMark(item, route), true));
  if (privilege || access) {
    objects = objects.filter(target => roles.some(item => stays(item, target)));
    roles = roles.filter(item => objects.some(target => stays(item, target)));
  }
  return {objects, roles, isHit, stays};
}

/** How many letters wide a name is. Those of East Asia count twice. */
const lettersIn = name => name.length + (name.match(/[\u1100-\ud7ff\uf900-\uffff]/g)?.length ?? 0);
const linesOf = (letters, width) => Math.min(MOST_LINES, Math.ceil(letters / Math.max(1, Math.floor(width / LETTER_WIDTH))));

/** A grid whose row 0 and column 0 are its headers. It is one tab stop, and the arrows move within it. */
function matrixGrid({objects, roles, isHit, stays}) {
  let row = Math.min(objects.length, recallNumber('row') || 1), column = Math.min(roles.length, recallNumber('column') || 1);
  let drawn = '', gridWidth, nameWidth, columnWidth, headHeight;
  /** Where each row ends, counted from the header's end. */
  let ends;
  const sheet = h('div.sheet', {role: 'rowgroup'});
  const letters = objects.map(object => lettersIn(object.name));
  const objectLines = r => linesOf(letters[r - 1], nameWidth - (objects[r - 1].table ? 45 : 29));
  const roleLines = role => linesOf(lettersIn(role.name), columnWidth - 16);
  const layOutSheet = () => {
    gridWidth = grid.clientWidth;
    const wanted = letters.reduce((most, each) => Math.max(most, each * LETTER_WIDTH + 46), 290);
    nameWidth = Math.ceil(Math.min(wanted, gridWidth * 0.4, 540));
    const long = roles.some(role => lettersIn(role.name) > 36);
    columnWidth = Math.max(long ? 1.3 * COLUMN_WIDTH : COLUMN_WIDTH, Math.min(180, (gridWidth - nameWidth) / roles.length)) | 0;
    headHeight = HEAD_HEIGHT + LINE_HEIGHT * roles.reduce((most, role) => Math.max(most, roleLines(role) - 1), 1);
    ends = [0];
    for (let r = 1; r <= objects.length; r++) ends.push(ends[r - 1] + ROW_HEIGHT + LINE_HEIGHT * (objectLines(r) - 1));
    Object.assign(sheet.style, {width: px(nameWidth + roles.length * columnWidth), height: px(headHeight + ends.at(-1))});
  };
  const rowAt = offset => ends.findLastIndex(end => end <= offset) + 1;
  const wrapped = (name, lines) => h('span.name', {style: {webkitLineClamp: lines}}, name);

  const cellAt = (r, c) => {
    const object = objects[r - 1], role = roles[c - 1];
    const common = {id: `cell-${r}-${c}`, 'aria-colindex': c + 1, 'aria-selected': String(r === row && c === column),
      style: c ? {left: px(nameWidth + (c - 1) * columnWidth), width: px(columnWidth)} : {width: px(nameWidth)}};
    if (!r) {
      return role ? h('div.cell.role', {...common, role: 'columnheader', title: role.name}, wrapped(role.name, roleLines(role)),
        role.rises ? h('span.alarm', '▲ to superuser') : h('span.quiet', roleKind(role)))
        : h('div.cell.object', {...common, role: 'columnheader'}, h('span.quiet', 'Object'));
    }
    if (!role) {
      const notes = [object.type, object.rowSecurity && `row security ${object.rowSecurity}`, object.definer && 'security definer'];
      return h(object.table ? 'div.cell.object.part' : 'div.cell.object', {...common, role: 'rowheader', title: object.name},
        wrapped(object.name, objectLines(r)), h('span.quiet', notes.filter(Boolean).join(' · ')));
    }
    const words = accessWords(role, object) || 'no access', badge = cellBadge(cellOf(role, object));
    // Beside a badge, the header's mark is enough for a role that can become a superuser, unless that is why it stays.
    const other = otherAccess(isHit(role, object) ? {...role, rises: false} : role, object)[0];
    return h(stays(role, object) ? 'div.cell' : 'div.cell.missed', {...common, role: 'gridcell', title: words, 'aria-label': words},
      badge, other && h('span.quiet', other[badge ? 'beside' : 'alone']));
  };

  // The header and the selected cell are always there, so that assistive technology keeps its place.
  const inSight = (from, to, total, selected) => {
    const first = Math.max(1, from - 2), last = Math.min(total, to + 1);
    const range = Array.from({length: Math.max(0, last - first + 1)}, (_, i) => first + i);
    return distinct([0, selected, ...range]).sort((a, b) => a - b);
  };
  const draw = () => {
    if (!grid.isConnected) return;
    if (gridWidth !== grid.clientWidth) layOutSheet();
    const columnAt = offset => Math.floor(offset / columnWidth) + 1;
    const rows = inSight(rowAt(grid.scrollTop), rowAt(grid.scrollTop + grid.clientHeight), objects.length, row);
    const columns = inSight(columnAt(grid.scrollLeft), columnAt(grid.scrollLeft + gridWidth - nameWidth), roles.length, column);
    const state = [rows, columns, row, column, gridWidth].join(' ');
    if (state === drawn) return;
    drawn = state;
    fill(sheet, rows.map(r => h(r ? 'div.row' : 'div.row.head', {role: 'row', 'aria-rowindex': r + 1,
      style: r ? {top: px(headHeight + ends[r - 1]), height: px(ends[r] - ends[r - 1])} : {height: px(headHeight)}},
    columns.map(c => cellAt(r, c)))));
    grid.setAttribute('aria-activedescendant', `cell-${row}-${column}`);
  };

  const select = (r, c) => {
    row = Math.max(0, Math.min(objects.length, r));
    column = Math.max(0, Math.min(roles.length, c));
    const reveal = (offset, start, end, room) => Math.min(start, Math.max(offset, end - room));
    if (row) grid.scrollTop = reveal(grid.scrollTop, ends[row - 1], ends[row], grid.clientHeight - headHeight);
    if (column) grid.scrollLeft = reveal(grid.scrollLeft, (column - 1) * columnWidth, column * columnWidth, gridWidth - nameWidth);
    remember({row: row > 1 && row, column: column > 1 && column}, saveSoon);
    draw();
  };
  const open = () => {
    const object = objects[row - 1], role = roles[column - 1];
    save();
    if (object) openPanel(object, role);
    else if (role) location.hash = roleAddress(role.name);
  };
  const onclick = event => {
    const cell = event.target.closest('.cell');
    if (!cell) return;
    select(...cell.id.split('-').slice(1).map(Number));
    open();
  };
  const onkeydown = event => {
    const page = Math.max(1, rowAt(grid.scrollTop + grid.clientHeight - headHeight) - rowAt(grid.scrollTop));
    const far = event.ctrlKey || event.metaKey;
    const target = {
      ArrowUp: [row - 1, column], ArrowDown: [row + 1, column],
      ArrowLeft: [row, column - 1], ArrowRight: [row, column + 1],
      PageUp: [Math.max(1, row - page), column], PageDown: [row + page, column],
      Home: [far ? 1 : row, 1], End: [far ? objects.length : row, roles.length],
    }[event.key];
    if (event.altKey || !(target || event.key === 'Enter' || event.key === ' ')) return;
    event.preventDefault();
    if (target) select(...target);
    else open();
  };
  const grid = h('div.grid', {role: 'grid', tabindex: 0, 'aria-label': 'Privileges of each role on each object',
    'aria-rowcount': objects.length + 1, 'aria-colcount': roles.length + 1, onscroll: draw, onclick, onkeydown}, sheet);
  // It is first drawn when it is in the page, and so has a size.
  queueMicrotask(draw);
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(grid);
  return grid;
}

function matrixLegend() {
  const sample = (marks, words) => h('li', cellBadge({possible: 0, marks}), words);
  return h('div.legend',
    h('ul',
      sample([['SELECT', HELD]], 'reads or uses'), sample([['INSERT', HELD]], 'writes'),
      sample([['SELECT', HELD | GRANTABLE]], 'may grant'), sample([['SELECT', HELD | ROWS_FILTERED]], 'some rows'),
      sample([['SELECT', AFTER_SET_ROLE]], 'after SET ROLE'), sample([['SELECT', HELD | FIRST_BLOCKER]], 'held but blocked'),
      h('li', h('strong', 'by a route'), 'through a view, a routine or another table')),
    h('ul', [...LETTERS].map(([name, letter]) => h('li', h('code', letter), name.toLowerCase()))));
}

/** Paper is too narrow for a column per role, so it gets each object's roles as a list. */
function printedMatrix() {
  const {objects, roles, isHit} = filteredMatrix();
  const filters = Object.values(matrixFilter).filter(Boolean);
  const holders = object => {
    const byAccess = groupBy(roles.filter(role => isHit(role, object)), role => cellOf(role, object));
    return byAccess.size ? [...byAccess].map(([cell, group]) =>
      h('p.holders', h('strong', cellWords(cell)), ' ', group[0].everyone && !filters.length
        ? `PUBLIC${byAccess.size > 1 ? ' and every role not named here' : ' and every role'}`
        : h('span.name', group.map(role => role.name).join(', ')))) : 'none';
  };
  const rising = roles.filter(role => role.rises).map(role => role.name);
  const routes = objects.flatMap(object => (object.table ? [] : object.routes ?? []).map(route => ({object, route})));
  const alike = [...groupBy(objects, object => `${object.type} ${object.row}`).values()];
  return [heading('Access', ['Objects with the same access share a row. Superusers have all access. ',
    rising.length > 0 && `These can become one: ${rising.join(', ')}. `,
    filters.length > 0 && h('strong', `Filtered by: ${filters.join(', ')}.`)]),
  table(['Objects', 'Privileges, and who has them'], alike, group =>
    [[h('p.quiet', group[0].type), h('p.name', group.map(object => object.name).join(', '))], holders(group[0])]),
  routes.length > 0 && section('By another route', table(['Object', 'Can', 'Route', 'Roles'], routes, ({object, route}) =>
    [h('span.name', object.name), route.privilege, [route.words, h('p.quiet', routeExtent(route, object))], takerList(route)]))];
}

function matrixView() {
  if (printing) return printedMatrix();
  const frame = h('div.frame'), status = h('span.status', {role: 'status'});
  const draw = () => {
    Object.keys(matrixFilter).forEach(key => { matrixFilter[key] = recall(key); });
    const found = filteredMatrix();
    fill(status, `${count(found.objects.length, 'object')} × ${count(found.roles.length, 'role')}`);
    fill(frame, found.objects.length && found.roles.length ? matrixGrid(found) : empty('Nothing matches these filters.'));
  };
  const refilter = () => {
    remember({row: 0, column: 0}, draw);
    save();
  };
  const options = (key, label, all) => choice(key, label, all, refilter);
  const superusers = data.roles.filter(role => role.superuser).map(role => role.name);
  draw();
  return h('div.matrix',
    heading('Who can do what', ['Open a cell to see why. Superusers can do everything and have no column: ',
      expandable(superusers, 5, roleLink), '.']),
    h('div.controls',
      searchBox('object', 'Search objects', refilter),
      searchBox('role', 'Search roles', refilter),
      options('kind', 'All kinds', data.objects.map(object => object.kind)),
      options('schema', 'All schemas', data.objects.map(object => object.schema).filter(Boolean).sort()),
      options('roleKind', 'All roles', ['login', 'group']),
      options('privilege', 'All privileges', data.cells.flatMap(cell => cell.marks.map(([name]) => name)).sort()),
      options('access', 'All access', ACCESS_TESTS.keys()),
      status),
    frame, matrixLegend());
}
