# What the roles of shop.sql should have.
version: 2
ignore:
  schemas: [public]
roles:
  reporting:
    schemas: {sales: USAGE}
    tables: {sales.*: SELECT}
    sequences: {sales.*: SELECT}
  clerk:
    member_of: [reporting]
    columns: {sales.orders.stage: UPDATE}
role_attributes:
  reporting: []
  clerk: LOGIN
default_privileges: []
