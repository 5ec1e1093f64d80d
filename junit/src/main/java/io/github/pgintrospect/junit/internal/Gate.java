package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.needs.internal.Holdings;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import io.github.pgintrospect.audit.policy.internal.Allowance;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument;
import io.github.pgintrospect.junit.internal.Verdict.Mode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One role and its policy, for one run of the tests. The file is extended only when the run ends,
 * so that its lines do not depend on the order of the tests.
 */
final class Gate implements GateExtension.Closed {
  static final String UPDATE = "introspect.update";

  /** A gate that hears nothing passes every test, so it has to say so. */
  private static final Observation SILENCE =
      new Observation.Unanalysed(
          "",
          "No statement of the application was seen. Connect through jdbc:pgintrospect: or the"
              + " starter. If the application is compiled with the tests, name it under include.");

  private final String role;
  private final PolicyFile file;
  private final boolean update;
  private final PolicyDocument policy;
  private final Coverage coverage;
  private final Map<Observation, Cause> work = new LinkedHashMap<>();
  private final Set<String> logins = new HashSet<>();
  private final Set<Database.Start> judged = new HashSet<>();

  /** The one that was used last. */
  private @Nullable Database database;

  Gate(String role, PolicyFile file, boolean update) throws IOException {
    this.role = role;
    this.file = file;
    this.update = update;
    policy = update ? file.readOrStart(role) : file.read(role);
    coverage = new Coverage(role, file.path());
  }

  /** Whether the policy passed a check when the run began. */
  boolean gives(Observation.Check check) {
    Allowance allowance = new Allowance(policy, role);
    return new Holdings(allowance::gives, allowance::columns).pass(check);
  }

  synchronized List<Database.Start> unjudged(List<Database.Start> starts) {
    return starts.stream().filter(judged::add).toList();
  }

  synchronized Map<Observation, Cause> silence(Class<?> test) {
    return database != null ? Map.of() : Map.of(SILENCE, new Cause(test.getName(), ""));
  }

  synchronized Verdict judge(
      Class<?> test, Map<Observation, Cause> heard, String recordedAs, List<Database> used) {
    Set<String> own = Share.logins(heard.keySet());
    logins.addAll(own);
    Set<String> replaced =
        !recordedAs.isEmpty()
            ? Set.of(recordedAs)
            : own.contains(role) ? Set.of(role) : own.isEmpty() ? logins : own;
    Map<Observation, Cause> share = new Share(role, replaced).of(heard);
    if (!recordedAs.isEmpty() && !own.isEmpty() && !logins.contains(recordedAs)) {
      share.put(noSuchLogin(recordedAs), new Cause(test.getName(), ""));
    }
    if (!used.isEmpty()) {
      database = used.get(used.size() - 1);
    }
    share.forEach(work::putIfAbsent);
    coverage.add(test, share.keySet());
    return new Verdict(policy, role, share, model(), update ? Mode.COLLECT : Mode.ENFORCE);
  }

  private static Observation noSuchLogin(String name) {
    return new Observation.Unanalysed(
        "", "The application did nothing as " + SqlText.name(name) + ", which recordedAs names.");
  }

  private @Nullable AccessModel model() {
    return database == null ? null : database.model();
  }

  @Override
  @SuppressWarnings("SystemOut") // A logger is often off in tests, and this is meant to be read.
  public synchronized void close() throws IOException {
    List<String> lines = new ArrayList<>();
    PolicyDocument now = policy;
    if (update) {
      now =
          file.extend(
              role,
              before -> {
                Verdict verdict = new Verdict(before, role, work, model(), Mode.WRITE);
                Verdict.list("Added to the file:", verdict.lacking(), lines);
                return verdict.additions();
              });
    }
    if (database != null) {
      // The classes that ran before the first statement had no need of one.
      work.remove(SILENCE);
      logins.forEach(name -> work.remove(noSuchLogin(name)));
    }
    Verdict.list(
        "Not analysed:", new Verdict(now, role, work, model(), Mode.ENFORCE).gaps(), lines);
    if (database != null && database.hasSeenOnlyAFirstStart()) {
      lines.add(Remarks.FIRST_START);
    }
    AccessModel model = model();
    if (model != null) {
      lines.addAll(coverage.report(model));
    } else if (database != null) {
      lines.add(Printable.text("What nothing touched is not known: " + database.failure()));
    }
    if (!lines.isEmpty()) {
      lines.add(
          0, Printable.text("Least privilege of " + SqlText.name(role) + ", by " + file.path()));
      System.out.println(String.join(System.lineSeparator() + "  ", lines));
    }
  }
}
