package io.github.pgintrospect.definition.internal;

import io.github.pgintrospect.definition.Definitions;
import io.github.pgintrospect.definition.Keyword;
import io.github.pgintrospect.definition.Keyword.Category;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.object.internal.NameLookup;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/** Answers from the catalog. The server's functions give NULL for much that is reported here. */
public record CatalogDefinitions(Catalog catalog, boolean prettyPrint) implements Definitions {
  /** What an existing object gave. */
  private record Text(Optional<String> sql) {}

  /** Reads a kind of object that belongs to a table: by the table and its name, or by its OID. */
  private record Member(Missing kind, Query<Optional<Text>> byName, Query<Optional<Text>> byOid) {
    static Member of(Missing kind, String call, String table, String owner, String name) {
      String start = call + " AS sql FROM " + table + " WHERE ";
      return new Member(
          kind,
          select(start + owner + " = ?::int8::oid AND " + name + " = ?::text::name"),
          select(start + "oid = ?::int8::oid"));
    }
  }

  private static final Query<Optional<Text>> VIEW = ofRelation("pg_get_viewdef(oid, ?::bool)");
  private static final Query<Optional<Text>> WRAPPED = ofRelation("pg_get_viewdef(oid, ?::int4)");
  private static final Query<Optional<Text>> INDEX = ofRelation("pg_get_indexdef(oid, 0, ?::bool)");
  private static final Query<Optional<Text>> KEY = ofRelation("pg_get_partkeydef(oid)");
  private static final Query<Optional<Text>> BOUND =
      ofRelation("pg_get_expr(relpartbound, oid, ?::bool)");
  private static final Query<Optional<Text>> CONDITION =
      ofRelation("CASE WHEN relpartbound IS NOT NULL THEN pg_get_partition_constraintdef(oid) END");

  private static final Query<Optional<Text>> ROUTINE =
      select("pg_get_functiondef(oid) AS sql FROM pg_proc WHERE oid = " + NameLookup.ROUTINE_OID);
  private static final Query<Optional<Text>> BODY =
      select(
          "pg_get_function_sqlbody(oid) AS sql FROM pg_proc WHERE oid = " + NameLookup.ROUTINE_OID);
  private static final Query<Optional<Text>> STATISTICS =
      select("pg_get_statisticsobjdef(?::int8::oid) AS sql");

  private static final Member CONSTRAINT =
      Member.of(
          Missing.CONSTRAINT,
          "pg_get_constraintdef(oid, ?::bool)",
          "pg_constraint",
          "conrelid",
          "conname");
  private static final Member TRIGGER =
      Member.of(
          Missing.TRIGGER, "pg_get_triggerdef(oid, ?::bool)", "pg_trigger", "tgrelid", "tgname");
  private static final Member RULE =
      Member.of(Missing.RULE, "pg_get_ruledef(oid, ?::bool)", "pg_rewrite", "ev_class", "rulename");
  private static final Member POLICY_USING = policy("polqual");
  private static final Member POLICY_CHECK = policy("polwithcheck");

  private static final Query<List<Keyword>> KEYWORDS =
      Query.cached(
          """
          SELECT word, catcode, #if(BARE_LABEL_KEYWORDS) barelabel #else false #end AS bare
          FROM pg_get_keywords()
          """,
          rows ->
              rows.list(
                  row ->
                      new Keyword(
                          row.text("word"),
                          switch (row.text("catcode")) {
                            case "U" -> Category.UNRESERVED;
                            case "C" -> Category.COLUMN_NAME;
                            case "T" -> Category.TYPE_OR_FUNCTION_NAME;
                            default -> Category.RESERVED;
                          },
                          row.bool("bare"))));

  public CatalogDefinitions(Catalog catalog) {
    this(catalog, false);
  }

  private static Query<Optional<Text>> select(String sql) {
    return Query.cached(
        "SELECT " + sql, rows -> rows.first(row -> new Text(row.optionalText("sql"))));
  }

  private static Query<Optional<Text>> ofRelation(String call) {
    return select(call + " AS sql FROM pg_class WHERE oid = regclassin(?::text::cstring)");
  }

  private static Member policy(String column) {
    String call = "pg_get_expr(" + column + ", polrelid, ?::bool)";
    return Member.of(Missing.POLICY, call, "pg_policy", "polrelid", "polname");
  }

  /** The last argument is the object. */
  private Optional<String> ask(Missing kind, Query<Optional<Text>> query, Object... arguments)
      throws SQLException {
    return catalog
        .ask(query, arguments)
        .orElseThrow(() -> kind.named(arguments[arguments.length - 1]))
        .sql();
  }

  private Optional<String> ask(Member member, ObjectRef table, String name) throws SQLException {
    long oid = NameLookup.get(catalog, ObjectClass.RELATION, table).oid();
    return catalog
        .ask(member.byName(), prettyPrint, oid, name)
        .orElseThrow(() -> member.kind().named('"' + name + "\" on " + table))
        .sql();
  }

  private String required(Member member, ObjectRef table, String name) throws SQLException {
    return ask(member, table, name).orElseThrow(() -> member.kind().named(name));
  }

  private String required(Member member, long oid) throws SQLException {
    ObjectRef object = ObjectRef.oid(oid);
    return ask(member.kind(), member.byOid(), prettyPrint, object)
        .orElseThrow(() -> member.kind().named(object));
  }

  @Override
  public Definitions pretty() {
    return new CatalogDefinitions(catalog, true);
  }

  @Override
  public String view(ObjectRef view) throws SQLException {
    return ask(Missing.RELATION, VIEW, prettyPrint, view)
        .orElseThrow(() -> Missing.notA("a view", view));
  }

  @Override
  public String view(ObjectRef view, int wrapColumn) throws SQLException {
    return ask(Missing.RELATION, WRAPPED, wrapColumn, view)
        .orElseThrow(() -> Missing.notA("a view", view));
  }

  @Override
  public String index(ObjectRef index) throws SQLException {
    return ask(Missing.INDEX, INDEX, prettyPrint, index)
        .orElseThrow(() -> Missing.notA("an index", index));
  }

  @Override
  public String routine(ObjectRef routine) throws SQLException {
    return ask(Missing.ROUTINE, ROUTINE, routine).orElseThrow(() -> Missing.ROUTINE.named(routine));
  }

  @Override
  public Optional<String> routineSqlBody(ObjectRef routine) throws SQLException {
    catalog.require(Feature.SQL_FUNCTION_BODIES);
    return ask(Missing.ROUTINE, BODY, routine);
  }

  @Override
  public String constraint(ObjectRef table, String name) throws SQLException {
    return required(CONSTRAINT, table, name);
  }

  @Override
  public String constraint(long oid) throws SQLException {
    return required(CONSTRAINT, oid);
  }

  @Override
  public String trigger(ObjectRef table, String name) throws SQLException {
    return required(TRIGGER, table, name);
  }

  @Override
  public String trigger(long oid) throws SQLException {
    return required(TRIGGER, oid);
  }

  @Override
  public String rule(ObjectRef table, String name) throws SQLException {
    return required(RULE, table, name);
  }

  @Override
  public String rule(long oid) throws SQLException {
    return required(RULE, oid);
  }

  @Override
  public Optional<String> policyUsing(ObjectRef table, String name) throws SQLException {
    return ask(POLICY_USING, table, name);
  }

  @Override
  public Optional<String> policyCheck(ObjectRef table, String name) throws SQLException {
    return ask(POLICY_CHECK, table, name);
  }

  @Override
  public String statistics(ObjectRef statistics) throws SQLException {
    return ask(
            Missing.STATISTICS,
            STATISTICS,
            NameLookup.get(catalog, ObjectClass.STATISTICS, statistics).oid())
        .orElseThrow(() -> Missing.STATISTICS.named(statistics));
  }

  @Override
  public Optional<String> partitionKey(ObjectRef table) throws SQLException {
    return ask(Missing.RELATION, KEY, table);
  }

  @Override
  public Optional<String> partitionBound(ObjectRef table) throws SQLException {
    return ask(Missing.RELATION, BOUND, prettyPrint, table);
  }

  @Override
  public Optional<String> partitionConstraint(ObjectRef table) throws SQLException {
    return ask(Missing.RELATION, CONDITION, table);
  }

  @Override
  public List<Keyword> keywords() throws SQLException {
    return catalog.ask(KEYWORDS);
  }
}
