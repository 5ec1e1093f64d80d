package io.github.pgintrospect.audit.report.internal.json;

import com.fasterxml.jackson.core.JsonGenerator;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.needs.NeededGrant;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.needs.UnusedAccess;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import java.io.IOException;
import java.io.Writer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The JSON of the command {@code needs}. */
public final class NeedsDocuments {
  private record Work(String role, String command, Observation.Cause cause) {}

  private record Gap(String role, String what, Observation.Cause cause) {}

  private record Other(Observation.Capacity as, NeededGrant need) {}

  private record Denied(List<NeededGrant> grants, List<Observation.RoleSwitch> roleSwitches) {}

  private NeedsDocuments() {}

  /** Takes null for what is denied if that was not asked. */
  public static void needed(Needs needs, @Nullable Needs denied, Plan plan, Writer out)
      throws IOException {
    Json.write(
        out,
        Document.NEEDS,
        json -> {
          json.writeObjectField("roles", needs.roles());
          json.writeObjectField("grants", needs.grants());
          json.writeObjectField("roleSwitches", needs.roleSwitches());
          json.writeObjectField("sql", plan.sql());
          json.writeObjectField("plan", plan);
          json.writeObjectField(
              "notGranted",
              needs.others().entrySet().stream()
                  .flatMap(
                      entry ->
                          entry.getValue().stream().map(need -> new Other(entry.getKey(), need)))
                  .toList());
          json.writeObjectField(
              "denied", denied == null ? null : new Denied(denied.grants(), denied.roleSwitches()));
          remarks(needs, json);
        });
  }

  public static void unused(Needs needs, UnusedAccess unused, Writer out) throws IOException {
    Json.write(
        out,
        Document.UNUSED,
        json -> {
          json.writeStringField("role", unused.role());
          json.writeObjectField("unused", unused.privileges());
          json.writeObjectField("missing", unused.missing());
          json.writeObjectField("sql", unused.sql());
          json.writeObjectField("plan", unused.plan());
          remarks(needs, json);
        });
  }

  private static void remarks(Needs needs, JsonGenerator json) throws IOException {
    json.writeObjectField(
        "ownerWork",
        needs.ownerWork().entrySet().stream()
            .map(
                entry ->
                    new Work(entry.getKey().role(), entry.getKey().command(), entry.getValue()))
            .toList());
    json.writeObjectField("rowSecurity", needs.rowSecurity());
    json.writeObjectField(
        "unanalysed",
        needs.unanalysed().entrySet().stream()
            .map(entry -> new Gap(entry.getKey().role(), entry.getKey().what(), entry.getValue()))
            .toList());
    json.writeObjectField("untouched", needs.untouched().orElse(null));
    json.writeBooleanField("firstStartOnly", needs.firstStartOnly());
    json.writeStringField("caveat", Remarks.caveat(needs));
  }
}
