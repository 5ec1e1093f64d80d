// The role-by-object matrix. Only the cells in sight exist in the document.

const ROW_HEIGHT = 38, HEAD_HEIGHT = 60, COLUMN_WIDTH = 102;
const ACCESS_TESTS = new Map([
  ['can write', (name, flags) => WRITES.has(name) && !isBlocked(flags)],
  ['may grant', (name, flags) => flags & GRANTABLE],
  ['after SET ROLE', (name, flags) => flags & AFTER_SET_ROLE],
  ['some rows', (name, flags) => flags & ROWS_FILTERED],
  ['blocked', (name, flags) => isBlocked(flags)],
]);

const matrixFilter = {object: '', role: '', kind: '', schema: '', roleKind: '', privilege: '', access: ''};

/** The objects and roles that pass. A filter on cells also drops the rows and columns that it empties. */
function filteredMatrix() {
  const {object, role, kind, schema, roleKind: wanted, privilege, access} = matrixFilter;
  const objectMatches = matcher(object), roleMatches = matcher(role);
  let objects = data.objects.filter(item => (!kind || item.kind === kind || (kind === 'table' && item.table))
    && (!schema || item.schema === schema) && objectMatches(item.name));
  let roles = data.columns.map(name => data.role.get(name))
    .filter(item => (!wanted || roleKind(item) === wanted) && roleMatches(item.name));
  const test = ACCESS_TESTS.get(access) ?? (() => true);
  const hits = data.cells.map(cell =>
    cell.marks.some(([name, flags]) => (!privilege || name === privilege) && test(name, flags)));
  if (privilege || access) {
    objects = objects.filter(item => roles.some(({column}) => hits[data.rows[item.row][column]]));
    const rows = distinct(objects.map(item => data.rows[item.row]));
    roles = roles.filter(({column}) => rows.some(row => hits[row[column]]));
  }
  return {objects, roles, hits};
}

/** A grid whose row 0 and column 0 are its headers. It is one tab stop, and the arrows move within it. */
function matrixGrid({objects, roles, hits}) {
  let row = 1, column = 1, drawn = '', nameWidthNow, widthNow;
  const sheet = h('div.sheet', {role: 'rowgroup', style: {height: px(HEAD_HEIGHT + objects.length * ROW_HEIGHT)}});
  const nameWidth = () => Math.round(Math.min(290, grid.clientWidth * 0.4));
  const columnWidth = () =>
    Math.max(COLUMN_WIDTH, Math.min(180, Math.floor((grid.clientWidth - nameWidth()) / roles.length)));

  const cellAt = (r, c) => {
    const object = objects[r - 1], role = roles[c - 1];
    const common = {id: `cell-${r}-${c}`, 'aria-colindex': c + 1, 'aria-selected': String(r === row && c === column),
      style: c ? {left: px(nameWidthNow + (c - 1) * widthNow), width: px(widthNow)} : {width: px(nameWidthNow)}};
    if (!r) {
      return role ? h('div.cell.role', {...common, role: 'columnheader', title: role.name}, h('span.name', role.name),
        role.superusers.length ? h('span.alarm', '▲ to superuser') : h('span.quiet', roleKind(role)))
        : h('div.cell.object', {...common, role: 'columnheader'}, h('span.quiet', 'Object'));
    }
    if (!role) {
      const notes = [object.type, object.rowSecurity && `row security ${object.rowSecurity}`, object.definer && 'security definer'];
      return h(object.table ? 'div.cell.object.part' : 'div.cell.object', {...common, role: 'rowheader', title: object.name},
        h('span.name', object.name), h('span.quiet', notes.filter(Boolean).join(' · ')));
    }
    const cell = cellOf(role, object), partly = !cell.marks.length && extraColumns(role, object).length > 0;
    const words = partly ? 'some columns only' : cellWords(cell);
    return h(hits[data.rows[object.row][role.column]] ? 'div.cell' : 'div.cell.missed',
      {...common, role: 'gridcell', title: words, 'aria-label': words}, partly ? h('span.quiet', 'some columns') : cellBadge(cell));
  };

  // The header and the selected cell are always there, so that assistive technology keeps its place.
  const inSight = (offset, extent, step, total, selected) => {
    const first = Math.max(1, Math.floor(offset / step) - 1);
    const last = Math.min(total, Math.ceil((offset + extent) / step) + 1);
    const range = Array.from({length: Math.max(0, last - first + 1)}, (_, i) => first + i);
    return distinct([0, selected, ...range]).sort((a, b) => a - b);
  };
  const draw = () => {
    nameWidthNow = nameWidth();
    widthNow = columnWidth();
    const rows = inSight(grid.scrollTop, grid.clientHeight, ROW_HEIGHT, objects.length, row);
    const columns = inSight(grid.scrollLeft, grid.clientWidth - nameWidthNow, widthNow, roles.length, column);
    const state = [rows, columns, row, column, nameWidthNow, widthNow].join(' ');
    if (state === drawn) return;
    drawn = state;
    sheet.style.width = px(nameWidthNow + roles.length * widthNow);
    fill(sheet, rows.map(r => h(r ? 'div.row' : 'div.row.head', {role: 'row', 'aria-rowindex': r + 1,
      style: r ? {top: px(HEAD_HEIGHT + (r - 1) * ROW_HEIGHT), height: px(ROW_HEIGHT)} : {height: px(HEAD_HEIGHT)}},
    columns.map(c => cellAt(r, c)))));
    grid.setAttribute('aria-activedescendant', `cell-${row}-${column}`);
  };

  const select = (r, c) => {
    row = Math.max(0, Math.min(objects.length, r));
    column = Math.max(0, Math.min(roles.length, c));
    const reveal = (offset, at, step, room) => Math.min((at - 1) * step, Math.max(offset, at * step - room));
    if (row) grid.scrollTop = reveal(grid.scrollTop, row, ROW_HEIGHT, grid.clientHeight - HEAD_HEIGHT);
    if (column) grid.scrollLeft = reveal(grid.scrollLeft, column, columnWidth(), grid.clientWidth - nameWidth());
    draw();
  };
  const open = () => {
    const object = objects[row - 1], role = roles[column - 1];
    if (object && role) showCell(role, object);
    else if (object) showObject(object);
    else if (role) location.hash = roleAddress(role.name);
  };
  const onclick = event => {
    const cell = event.target.closest('.cell');
    if (!cell) return;
    select(...cell.id.split('-').slice(1).map(Number));
    open();
  };
  const onkeydown = event => {
    const page = Math.max(1, Math.floor((grid.clientHeight - HEAD_HEIGHT) / ROW_HEIGHT));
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
  // It is first drawn when it gets a size.
  new ResizeObserver(() => grid.isConnected && requestAnimationFrame(draw)).observe(grid);
  return grid;
}

function matrixLegend() {
  const sample = (marks, words) => h('li', cellBadge({possible: 0, marks}), words);
  return h('div.legend',
    h('ul',
      sample([['SELECT', HELD]], 'reads or uses'), sample([['INSERT', HELD]], 'writes'),
      sample([['SELECT', HELD | GRANTABLE]], 'may grant'), sample([['SELECT', HELD | ROWS_FILTERED]], 'some rows'),
      sample([['SELECT', AFTER_SET_ROLE]], 'after SET ROLE'), sample([['SELECT', HELD | FIRST_BLOCKER]], 'held but blocked')),
    h('ul', [...LETTERS].map(([name, letter]) => h('li', h('code', letter), name.toLowerCase()))));
}

/** Paper is too narrow for a column per role, so it gets each object's roles as a list. */
function printedMatrix() {
  const {objects, roles, hits} = filteredMatrix();
  const filters = Object.values(matrixFilter).filter(Boolean);
  const holders = object => {
    const byAccess = groupBy(roles.filter(role => hits[data.rows[object.row][role.column]]), role => cellOf(role, object));
    return byAccess.size ? [...byAccess].map(([cell, group]) =>
      h('p.holders', h('strong', cellWords(cell)), ' ', group[0].everyone && !filters.length
        ? `PUBLIC${byAccess.size > 1 ? ' and every role not named here' : ' and every role'}`
        : h('span.name', group.map(role => role.name).join(', ')))) : 'none';
  };
  const alike = [...groupBy(objects, object => `${object.type} ${object.row}`).values()];
  return [heading('Access', ['Objects with the same access share a row. Superusers have all access. ',
    filters.length > 0 && h('strong', `Filtered by: ${filters.join(', ')}.`)]),
  table(['Objects', 'Privileges, and who has them'], alike, group =>
    [[h('p.quiet', group[0].type), h('p.name', group.map(object => object.name).join(', '))], holders(group[0])])];
}

function matrixView() {
  if (printing) return printedMatrix();
  const frame = h('div.frame'), status = h('span.status', {role: 'status'});
  const draw = () => {
    const found = filteredMatrix();
    fill(status, `${count(found.objects.length, 'object')} × ${count(found.roles.length, 'role')}`);
    fill(frame, found.objects.length && found.roles.length ? matrixGrid(found) : empty('Nothing matches these filters.'));
  };
  const bound = (key, make) => Object.assign(
    make(event => { matrixFilter[key] = event.target.value; draw(); }), {value: matrixFilter[key]});
  const options = (key, label, values) => bound(key, change => choice(label, distinct(values), change));
  const superusers = data.roles.filter(role => role.superuser).map(role => role.name);
  draw();
  return h('div.matrix',
    heading('Who can do what', ['Open a cell to see why. Superusers can do everything and have no column: ',
      expandable(superusers, 5, roleLink), '.']),
    h('div.controls',
      bound('object', change => searchBox('Search objects', change)),
      bound('role', change => searchBox('Search roles', change)),
      options('kind', 'All kinds', data.objects.map(object => object.kind)),
      options('schema', 'All schemas', data.objects.map(object => object.schema).filter(Boolean).sort()),
      options('roleKind', 'All roles', ['login', 'group']),
      options('privilege', 'All privileges', data.cells.flatMap(cell => cell.marks.map(([name]) => name)).sort()),
      options('access', 'All access', ACCESS_TESTS.keys()),
      status),
    frame, matrixLegend());
}
