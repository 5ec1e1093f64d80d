package io.github.pgintrospect.audit.needs;

import com.fasterxml.jackson.databind.node.TextNode;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Writes needs as a script or a policy. Each starts with comments on what it cannot vouch for. */
record NeedsFiles(Needs needs) {
  private static final int MOST_LISTED = 20;

  void grants(Writer out) throws IOException {
    List<String> lines = new ArrayList<>(needs.sql());
    List<NeededGrant> open = needs.grants().stream().filter(NeededGrant::heldByPublic).toList();
    if (!open.isEmpty()) {
      lines.add("-- Every role had the following. Where PUBLIC lacks one, it is needed too:");
      open.forEach(
          grant -> lines.add("--   " + grant.privilege() + " on " + grant.object().describe()));
    }
    script(
        "The least access for "
            + Words.roles(needs.roles())
            + ". Make the role first, then run this as the owner or a superuser.",
        lines,
        out);
  }

  void revokes(UnusedAccess unused, Writer out) throws IOException {
    List<String> lines = new ArrayList<>(unused.sql());
    unused
        .missing()
        .forEach(
            grant ->
                lines.add(
                    "-- Needed and not held: "
                        + grant.privilege()
                        + " on "
                        + grant.object().describe()));
    script(
        "Takes from "
            + SqlText.name(unused.role())
            + " what it did not use. Review each statement, then run this as a superuser.",
        lines,
        out);
  }

  private void script(String purpose, List<String> lines, Writer out) throws IOException {
    comments("-- ", purpose, out);
    out.write("\nSET client_encoding = 'UTF8';\nSET standard_conforming_strings = on;\nBEGIN;\n");
    for (String line : lines) {
      out.write(Printable.sql(line) + "\n");
    }
    out.write("COMMIT;\n");
  }

  private void comments(String mark, String purpose, Writer out) throws IOException {
    List<String> lines = new ArrayList<>(List.of(purpose, Remarks.caveat(needs)));
    needs
        .unanalysed()
        .forEach((gap, cause) -> lines.add("Not analysed: " + gap.what() + " (" + cause + ")"));
    needs.rowSecurity().forEach(guarded -> lines.add(Remarks.rowSecurity(guarded)));
    List<String> work =
        needs.ownerWork().keySet().stream().map(Observation.OwnerWork::command).distinct().toList();
    if (!work.isEmpty()) {
      lines.add("Not granted, since it takes an owner: " + Words.some(work, MOST_LISTED));
    }
    needs
        .others()
        .forEach(
            (capacity, grants) -> {
              String roles =
                  Words.roles(grants.stream().map(NeededGrant::role).distinct().toList());
              if (capacity != Observation.Capacity.OWNER) {
                lines.add(
                    "Not granted: what "
                        + (capacity == Observation.Capacity.MIGRATION
                            ? "migrations"
                            : "the application")
                        + " did as "
                        + roles
                        + ".");
              }
            });
    for (String line : lines) {
      out.write(mark + Printable.text(line) + "\n");
    }
  }

  void policy(Writer out) throws IOException {
    comments(
        "# ",
        "What " + Words.roles(needs.roles()) + " needs. Anything more or less fails the check.",
        out);
    out.write(
        "version: 1\n\nignore:\n  roles: ['*']\n\nroles:"
            + (needs.roles().isEmpty() ? " {}\n" : "\n"));
    List<NeededGrant> grants = needs.grants();
    for (String role : needs.roles()) {
      Map<ObjectKind, Map<ObjectId, List<String>>> sections = new LinkedHashMap<>();
      grants.stream()
          .filter(grant -> grant.role().equals(role) && !isSystem(grant.object()))
          .forEach(
              grant ->
                  sections
                      .computeIfAbsent(grant.object().kind(), kind -> new TreeMap<>())
                      .computeIfAbsent(grant.object(), id -> new ArrayList<>())
                      .add(grant.privilege()));
      List<String> groups =
          needs.roleSwitches().stream()
              .filter(each -> each.role().equals(role))
              .map(each -> scalar(each.target()))
              .toList();
      StringBuilder body = new StringBuilder();
      if (!groups.isEmpty()) {
        body.append(needs.setsWithoutInheriting() ? "    can_set_role: " : "    member_of: ")
            .append(groups)
            .append('\n');
      }
      sections.forEach(
          (kind, objects) -> {
            if (kind == ObjectKind.DATABASE) {
              objects
                  .values()
                  .forEach(
                      privileges -> body.append("    database: ").append(privileges).append('\n'));
            } else {
              body.append("    ").append(Words.of(kind)).append("s:\n");
              objects.forEach(
                  (id, privileges) ->
                      body.append("      ")
                          .append(scalar(id.toString()))
                          .append(": ")
                          .append(privileges)
                          .append('\n'));
            }
          });
      out.write("  " + scalar(role) + (body.isEmpty() ? ": {}\n" : ":\n" + body));
    }
  }

  /** A policy does not cover these. */
  private static boolean isSystem(ObjectId id) {
    String schema = id.kind() == ObjectKind.SCHEMA ? id.name() : String.valueOf(id.schema());
    return schema.startsWith("pg_") || schema.equals("information_schema");
  }

  /** YAML reads a string of JSON. */
  private static String scalar(String text) {
    return text.matches("[a-z_][a-z0-9_.]*") && !text.equals("null")
        ? text
        : new TextNode(text).toString();
  }
}
