# What the application needs. Its tests add to this file with -Dintrospect.update=true.
version: 2

role_attributes:
  order_desk: LOGIN

ignore:
  roles: ['*']

roles:
  order_desk:
    database: [CONNECT]
    schemas:
      sales: [USAGE]
    tables:
      sales.orders: [SELECT, UPDATE]
