// The picture of the memberships: members on the left, the roles that they belong to on the right.

const NODE_WIDTH = 196, NODE_HEIGHT = 40, LAYER_GAP = 64, NODE_GAP = 12, LONGEST_LABEL = 24;
/** With more roles than this, members that are alike share a box. If that is still too many, they are only counted. */
const MOST_SEPARATE_ROLES = 30;

const edgeStyle = entry => (entry.inherit ? 'inherits' : entry.set ? 'sets' : 'idle');

/** One edge for each pair of roles, with the options of all the grants between them. */
function mergedMemberships(names) {
  const inside = data.memberships.filter(entry => names.has(entry.member) && names.has(entry.role));
  return [...groupBy(inside, entry => `${entry.member}\n${entry.role}`).values()].map(grants => ({
    member: grants[0].member, role: grants[0].role,
    inherit: grants.some(g => g.inherit), set: grants.some(g => g.set), admin: grants.some(g => g.admin),
  }));
}

/** A box for each role that has a membership, or if they are to share, for all that have no members and are alike. */
function sharedBoxes(names, focus, share) {
  const memberships = mergedMemberships(names);
  const above = groupBy(memberships, entry => entry.member), below = groupBy(memberships, entry => entry.role);
  const likeness = name => {
    const role = data.role.get(name);
    return !share || below.has(name) || name === focus ? name
      : JSON.stringify([roleKind(role), role.attributes, above.get(name).map(e => [e.role, edgeStyle(e), e.admin])]);
  };
  const nodes = [...groupBy([...names].filter(name => above.has(name) || below.has(name)), likeness).values()]
    .map(group => ({names: group, height: NODE_HEIGHT, layer: 0, left: [], right: [], lanes: {}}));
  return {nodes, memberships, below};
}

function graphNodes(names, focus) {
  let {nodes, memberships, below} = sharedBoxes(names, focus, names.size > MOST_SEPARATE_ROLES);
  const isPlainMember = ({names: [name]}) => !below.has(name) && name !== focus
    && !data.role.get(name).superuser && !data.role.get(name).rises;
  const crowd = nodes.filter(isPlainMember);
  const counted = new Set(crowd.length > MOST_SEPARATE_ROLES ? crowd.flatMap(node => node.names) : []);
  nodes = nodes.filter(node => !counted.has(node.names[0]));
  for (const node of nodes) {
    node.counted = (below.get(node.names[0]) ?? []).filter(entry => counted.has(entry.member)).length;
  }
  const nodeOf = new Map(nodes.map(node => [node.names[0], node]));
  const edges = memberships.filter(entry => nodeOf.has(entry.member))
    .map(entry => ({entry, from: nodeOf.get(entry.member), to: nodeOf.get(entry.role)}));
  return {nodes, edges, counted: counted.size};
}

/** Puts each role right of all its members. An edge that skips a layer gets a lane of its own there. */
function layOut(nodes, edges) {
  for (let pass = 0, moved = true; moved && pass < nodes.length; pass++) {
    moved = false;
    for (const {from, to} of edges) {
      if (to.layer <= from.layer) [to.layer, moved] = [from.layer + 1, true];
    }
  }
  const boxes = [...nodes];
  for (const edge of edges) {
    edge.lanes = [];
    const style = edgeStyle(edge.entry);
    let next = edge.to;
    for (let layer = edge.to.layer - 1; layer > edge.from.layer; layer--) {
      // Edges of one style to one role share their lanes.
      if (!next.lanes[style]) {
        next.lanes[style] = {height: 0, layer, left: [], right: [next], lanes: {}};
        next.left.push(next.lanes[style]);
        boxes.push(next.lanes[style]);
      }
      next = next.lanes[style];
      edge.lanes.unshift(next);
    }
    edge.from.right.push(next);
    next.left.push(edge.from);
  }
  const layers = [...groupBy(boxes, box => box.layer)].sort(([a], [b]) => a - b).map(([, layer]) => layer);
  layers.forEach(layer => settle(layer, () => 0));
  const mean = (box, side) => (side.length ? side.reduce((sum, other) => sum + other.y, 0) / side.length : box.y);
  for (let sweep = 0; sweep < 6; sweep++) {
    [...layers].reverse().forEach(layer => settle(layer, box => mean(box, box.right)));
    layers.forEach(layer => settle(layer, box => mean(box, box.left)));
  }
  const top = boxes.reduce((least, box) => Math.min(least, box.y - box.height / 2), Infinity);
  for (const box of boxes) Object.assign(box, {x: 4 + box.layer * (NODE_WIDTH + LAYER_GAP), y: box.y - top + 4});
  return {
    width: layers.length * (NODE_WIDTH + LAYER_GAP) - LAYER_GAP + 8,
    height: boxes.reduce((most, box) => Math.max(most, box.y + box.height / 2), 0) + 4,
  };
}

/** Places a layer's boxes as near to their wishes as they fit: boxes that collide move as one block. */
function settle(layer, wish) {
  layer.forEach(box => { box.wish = wish(box); });
  layer.sort((a, b) => a.wish - b.wish);
  const blocks = [];
  let offset = 0;
  for (const box of layer) {
    box.offset = offset + box.height / 2;
    offset += box.height + NODE_GAP;
    let block = {boxes: [box], sum: box.wish - box.offset};
    while (blocks.length && blocks.at(-1).sum / blocks.at(-1).boxes.length >= block.sum / block.boxes.length) {
      const before = blocks.pop();
      block = {boxes: before.boxes.concat(block.boxes), sum: before.sum + block.sum};
    }
    blocks.push(block);
  }
  for (const {boxes, sum} of blocks) boxes.forEach(box => { box.y = sum / boxes.length + box.offset; });
}

function edgeShape({entry, from, to, lanes}) {
  let x = from.x + NODE_WIDTH, y = from.y, line = `M${x},${y}`;
  for (const stop of [...lanes, to]) {
    const middle = (x + stop.x) / 2;
    line += `C${middle},${y} ${middle},${stop.y} ${stop.x - 7},${stop.y}`;
    [x, y] = [stop.x + NODE_WIDTH, stop.y];
    if (stop !== to) line += `H${x}`;
  }
  const start = from.x + NODE_WIDTH;
  return h(`g.edge.${edgeStyle(entry)}`, h('path.line', {d: line}), h('path.tip', {d: `M${to.x},${to.y}l-8,-4v8z`}),
    entry.admin && h('text', {x: start + 5, y: from.y - 5}, 'admin'));
}

/** Cuts a name to fit its box, and keeps the part that tells it from the nearest of the others. */
function shortName(name, others) {
  const letters = [...name];
  if (letters.length <= LONGEST_LABEL) return name;
  const differsAt = other => letters.findIndex((letter, i) => letter !== other[i]);
  const at = Math.max(0, ...others.filter(other => other !== name).map(other => differsAt([...other])));
  const part = (from, length) => letters.slice(from, from + length).join('');
  if (at < LONGEST_LABEL - 1) return `${part(0, LONGEST_LABEL - 1)}…`;
  const tail = LONGEST_LABEL - 9;
  return at >= letters.length - tail ? `${part(0, 8)}…${part(letters.length - tail, tail)}` : `${part(0, 8)}…${part(at - 4, tail - 1)}…`;
}

function nodeShape(node, label, focus, highlight) {
  const role = data.role.get(node.names[0]), others = node.names.length - 1;
  const note = (role.superuser ? '▲ ' : '') + roleKind(role) + (others ? `, and ${number(others)} more like it`
    : node.counted ? ` · + ${count(node.counted, 'member')}` : role.rises ? ' · ▲ to superuser' : '');
  const on = () => highlight(node), off = () => highlight(null);
  return h(`svg:a.node.${roleKind(role)}${role.name === focus ? '.current' : ''}`,
    {href: roleAddress(role.name), onmouseenter: on, onfocus: on, onmouseleave: off, onblur: off},
    h('title', node.names.join(', ')),
    h('rect', {x: node.x, y: node.y - NODE_HEIGHT / 2, width: NODE_WIDTH, height: NODE_HEIGHT, rx: role.login ? 20 : 4}),
    h('text.name', {x: node.x + 14, y: node.y - 2}, label), h('text.note', {x: node.x + 14, y: node.y + 13}, note));
}

/** Draws the memberships among a set of role names, or nothing if there are none. */
function roleGraph(names, focus) {
  const {nodes, edges, counted} = graphNodes(names, focus);
  if (!nodes.length) return null;
  const {width, height} = layOut(nodes, edges);
  const reach = (start, here, there) => {
    const next = groupBy(edges, edge => edge[here]), found = new Set([start]);
    for (const item of found) (next.get(item) ?? []).forEach(edge => found.add(edge).add(edge[there]));
    return [...found];
  };
  const highlight = node => {
    const lit = new Set(node ? [...reach(node, 'from', 'to'), ...reach(node, 'to', 'from')] : []);
    for (const item of [...nodes, ...edges]) item.shape.classList.toggle('faded', node != null && !lit.has(item));
  };
  edges.forEach(edge => { edge.shape = edgeShape(edge); });
  const drawn = nodes.map(node => node.names[0]);
  nodes.sort((a, b) => a.x - b.x || a.y - b.y)
    .forEach(node => { node.shape = nodeShape(node, shortName(node.names[0], drawn), focus, highlight); });
  const key = (style, words) =>
    h('li', h('svg', {width: 32, height: 8, 'aria-hidden': 'true'}, h(`g.edge.${style}`, h('path.line', {d: 'M0,4H32'}))), words);
  return h('figure.graph',
    h('div.canvas', h('svg', {width, height, viewBox: `0 0 ${width} ${height}`, role: 'group', 'aria-label': 'Role memberships'},
      edges.map(edge => edge.shape), nodes.map(node => node.shape))),
    h('figcaption.legend', h('ul', h('li', 'An arrow leads from a member to its role.'),
      key('inherits', 'inherits its privileges'), key('sets', 'only after SET ROLE'), key('idle', 'neither'),
      counted > 0 && h('li', `${count(counted, 'role')} with no members are counted (+) in their groups, and not drawn.`))));
}
