# What each role may have. Anything else fails the check.
version: 2

untrusted: [guest]

roles:
  public:
    database: [CONNECT, TEMPORARY]
    schemas:
      public: USAGE
      scratch: CREATE
    routines:
      'lending.count_visit()': EXECUTE
      'lending.renew(integer)': EXECUTE
      'public.system_rows(internal)': EXECUTE
  ada:
    member_of: [clerks]
  archivist:
    member_of: [readers]
    admin_of: [readers]
  auditor:
    schemas:
      lending: USAGE
    columns:
      lending.books.id: SELECT
    sequences:
      lending.books_id_seq: SELECT
      lending.members_id_seq: SELECT
  bo:
    can_set_role: [clerks]
  clerks:
    member_of: [readers]
    tables:
      lending.holds: [SELECT, INSERT, UPDATE]
      lending.loans: [SELECT, INSERT]
      lending.members: [SELECT, INSERT]
      lending.visits: INSERT
    sequences:
      lending.holds_id_seq: USAGE
      lending.members_id_seq: USAGE
    routines:
      'lending.is_open()': EXECUTE
    parameters:
      work_mem: SET
  guest:
    schemas:
      lending: USAGE
    tables:
      lending.titles: SELECT
  keeper:
    schemas:
      lending: OWNER
      scratch: OWNER
    tables:
      lending.*: OWNER
    sequences:
      lending.*: OWNER
    routines:
      lending.*: OWNER
    types:
      lending.shelf_mark: OWNER
    foreign_servers:
      annex: USAGE
  kiosk:
    can_set_role: [guest]
    tables:
      lending.books: SELECT WITH GRANT OPTION
  readers:
    schemas:
      lending: USAGE
    tables:
      lending.*: SELECT
      lending.loans: []
      lending.members: []
    columns:
      lending.members.name: SELECT
    large_objects:
      '4242': SELECT

role_attributes:
  ada: LOGIN
  archivist: [LOGIN, CREATEDB]
  auditor: LOGIN
  bo: LOGIN
  clerks: []
  guest: []
  keeper: []
  kiosk: LOGIN
  readers: []

row_security:
  lending.holds: [forced, may_lock_out]
  lending.loans: enabled

default_privileges:
  - for_role: keeper
    in_schema: lending
    tables:
      readers: SELECT

accepted:
  - id: public-create
    object: scratch
    reason: It is emptied every night.
