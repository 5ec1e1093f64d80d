databaseChangeLog:
  - changeSet:
      id: table
      author: test
      changes:
        - createTable:
            tableName: parcel
            columns:
              - column: {name: id, type: bigint, autoIncrement: true, constraints: {primaryKey: true}}
  - changeSet:
      id: label
      author: test
      # Liquibase reads these from DatabaseMetaData, just after the change set above.
      preConditions:
        - tableExists: {tableName: parcel}
        - not:
            - columnExists: {tableName: parcel, columnName: label}
      changes:
        - addColumn:
            tableName: parcel
            columns:
              - column: {name: label, type: varchar(40)}
  - changeSet:
      id: grant
      author: test
      preConditions:
        - columnExists: {tableName: parcel, columnName: label}
      changes:
        - sql: {sql: GRANT SELECT ON parcel TO clerk}
      rollback:
        - sql: {sql: REVOKE SELECT ON parcel FROM clerk}
