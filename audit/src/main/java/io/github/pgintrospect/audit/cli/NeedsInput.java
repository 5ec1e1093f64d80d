package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.needs.internal.Recording;
import io.github.pgintrospect.audit.needs.internal.RecordingReader;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The files that say what a role needs: recordings, and SQL that only a server can read. */
record NeedsInput(List<Recording> recordings, Map<Path, String> scripts) {
  static NeedsInput read(List<Path> files, Output output) throws IOException {
    NeedsInput input = new NeedsInput(new ArrayList<>(), new LinkedHashMap<>());
    for (Path file : files) {
      output.requireApartFrom(file);
      String text = SavedText.readAll(file, RecordingReader.MAX_MEGABYTES);
      if (RecordingReader.isRecording(file, text)) {
        input.recordings.add(RecordingReader.read(file.toString(), text));
      } else {
        input.scripts.put(file, text);
      }
    }
    return input;
  }

  static Connection connect(Source source) throws IOException, SQLException {
    if (source.from != null) {
      throw new IllegalArgumentException(
          "only a server can read SQL, so it does not go with --from");
    }
    return source.login.connect();
  }

  /** Beside a recording, statements are those of the role that the named one stands for. */
  static String loginOf(Map<Observation, Cause> recorded, String role) {
    return Needs.of(recorded).forRole(role).recordedAs().orElse(role);
  }

  /** Adds what the SQL needs when a role runs it. */
  void analyse(Access access, String role, Console console, Map<Observation, Cause> found)
      throws SQLException {
    for (Map.Entry<Path, String> script : scripts.entrySet()) {
      console.progress("Analysing " + script.getKey());
      access
          .needs(role, script.getValue())
          .forEach(
              (each, cause) ->
                  found.putIfAbsent(
                      each, new Cause(script.getKey() + ", " + cause.source(), cause.detail())));
    }
  }
}
