package io.github.pgintrospect.routine.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.internal.Listing;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.object.internal.Options;
import io.github.pgintrospect.routine.Routine;
import io.github.pgintrospect.routine.Routine.ParallelSafety;
import io.github.pgintrospect.routine.Routine.Volatility;
import io.github.pgintrospect.routine.RoutineArgument;
import io.github.pgintrospect.routine.RoutineArgument.Mode;
import io.github.pgintrospect.routine.Routines;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Answers from the catalog. */
public record CatalogRoutines(Catalog catalog) implements Routines {
  private static final String ROUTINES =
      """
      SELECT p.oid, n.nspname, p.proname, p.prokind, l.lanname, p.provolatile, p.proparallel,
             p.prosecdef, p.proisstrict, p.proleakproof, p.proconfig, p.proargnames,
             p.proargmodes::text[] AS modes, a.*, e.description,
             pg_get_userbyid(p.proowner) AS owner,
             pg_get_function_arguments(p.oid) AS arguments,
             pg_get_function_identity_arguments(p.oid) AS identity,
             pg_get_function_result(p.oid) AS result
      FROM pg_namespace n
      LEFT JOIN pg_proc p ON p.pronamespace = n.oid AND NOT pg_is_other_temp_schema(p.pronamespace)
      LEFT JOIN pg_language l ON l.oid = p.prolang
      LEFT JOIN pg_description e ON e.objoid = p.oid AND e.classoid = p.tableoid,
      LATERAL (SELECT array_agg(t::text ORDER BY i) AS type_oids,
                      array_agg(format_type(t, NULL) ORDER BY i) AS types,
                      array_agg(COALESCE(pg_get_function_arg_default(p.oid, i::int4), '')
                                ORDER BY i) AS defaults
               FROM unnest(COALESCE(p.proallargtypes, p.proargtypes::oid[]))
                 WITH ORDINALITY AS a (t, i)) a
      WHERE %s ORDER BY p.proname, p.proargtypes
      """;

  private static final Query<Optional<List<Routine>>> ONE =
      where("p.oid = " + NameLookup.ROUTINE_OID);
  private static final Query<Optional<List<Routine>>> IN_SCHEMA =
      where("n.oid = regnamespacein(?::text::cstring)");

  private static Query<Optional<List<Routine>>> where(String condition) {
    return Query.cached(ROUTINES.formatted(condition), Listing.of(CatalogRoutines::routine));
  }

  @Override
  public Optional<Routine> find(ObjectRef routine) throws SQLException {
    Optional<NameLookup.Found> found = NameLookup.find(catalog, ObjectClass.ROUTINE, routine);
    return found.isEmpty()
        ? Optional.empty()
        : catalog.ask(ONE, found.get().ref()).map(one -> one.get(0));
  }

  @Override
  public Routine get(ObjectRef routine) throws SQLException {
    return catalog.ask(ONE, routine).orElseThrow(() -> Missing.ROUTINE.named(routine)).get(0);
  }

  @Override
  public List<Routine> inSchema(ObjectRef schema) throws SQLException {
    return catalog.ask(IN_SCHEMA, schema).orElseThrow(() -> Missing.SCHEMA.named(schema));
  }

  private static Routine routine(Rows row) throws SQLException {
    return new Routine(
        row.number("oid"),
        new QualifiedName(row.text("nspname"), row.text("proname")),
        row.text("prokind").charAt(0),
        arguments(row),
        row.text("arguments"),
        row.text("identity"),
        row.optionalText("result"),
        row.text("lanname"),
        switch (row.text("provolatile")) {
          case "i" -> Volatility.IMMUTABLE;
          case "s" -> Volatility.STABLE;
          default -> Volatility.VOLATILE;
        },
        switch (row.text("proparallel")) {
          case "s" -> ParallelSafety.SAFE;
          case "r" -> ParallelSafety.RESTRICTED;
          default -> ParallelSafety.UNSAFE;
        },
        row.bool("prosecdef"),
        row.bool("proisstrict"),
        row.bool("proleakproof"),
        Options.parse(row.texts("proconfig")),
        row.text("owner"),
        row.optionalText("description"));
  }

  private static List<RoutineArgument> arguments(Rows row) throws SQLException {
    // The catalog stores no names if all are empty, and no modes if all are IN.
    List<String> names = row.texts("proargnames");
    List<String> modes = row.texts("modes");
    List<String> types = row.texts("types");
    List<String> oids = row.texts("type_oids");
    List<String> defaults = row.texts("defaults");
    List<RoutineArgument> arguments = new ArrayList<>();
    for (int i = 0; i < types.size(); i++) {
      arguments.add(
          new RoutineArgument(
              Optional.of(names.isEmpty() ? "" : names.get(i)).filter(name -> !name.isEmpty()),
              switch (modes.isEmpty() ? "i" : modes.get(i)) {
                case "o" -> Mode.OUT;
                case "b" -> Mode.INOUT;
                case "v" -> Mode.VARIADIC;
                case "t" -> Mode.TABLE;
                default -> Mode.IN;
              },
              types.get(i),
              Long.parseLong(oids.get(i)),
              Optional.of(defaults.get(i)).filter(sql -> !sql.isEmpty())));
    }
    return arguments;
  }
}
