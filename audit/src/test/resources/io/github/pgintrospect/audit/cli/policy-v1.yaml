# Version 1 with every key. Later releases must read this file as it is.
version: 1

ignore:
  roles: [aud*]
  schemas: [scratch]

roles:
  public:
    database: [CONNECT, TEMP]
    types:
      '*.*': USAGE
    languages:
      '*': USAGE
  postgres:
    superuser: true
  keeper:
    schemas:
      lending: OWNER
    tables:
      lending.*: OWNER
      lending.visits*: []
    sequences:
      lending.*: OWNER
    routines:
      lending.renew(integer): OWNER
    tablespaces:
      pg_default: ALL
    foreign_data_wrappers:
      shelf: USAGE
  readers:
    schemas: &look
      lending: USAGE
    tables:
      lending.books: SELECT
      lending.titles: SELECT
    columns:
      lending.members.name: SELECT
    large_objects:
      4242: SELECT
  clerks:
    member_of: [readers]
    tables:
      lending.loans: [SELECT, INSERT]
      lending.members: select, insert
    sequences:
      lending.members_id_seq: USAGE
    foreign_servers:
      annex: USAGE
    parameters:
      work_mem: SET
  ada:
    member_of: clerks
  bo:
    can_set_role: [clerks]
  kiosk:
    tables:
      lending.books: SELECT WITH GRANT OPTION
  no:
    schemas: *look
    tables:
      lending.titles: SELECT
  123:
    member_of: [readers]
    admin_of: [readers]
  Zoë:
    schemas: *look
    tables:
      lending.titles: SELECT

accepted:
  - id: public-create
    object: scratch
    reason: It is emptied every night.
