package io.github.pgintrospect.driver.internal.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A file of JSON Lines that many connections and processes append to. Under a lock on the file, a
 * writer first reads what others have added, and then adds only what is new, in one write.
 */
final class RecordingFile {
  private static final String HEADER = "{\"format\":\"pgintrospect-recording\",\"version\":1}";

  /** What follows in a line is its cause, which does not make it another. */
  private static final String CAUSE = ",\"source\":";

  private static final Map<Path, RecordingFile> OPEN = new ConcurrentHashMap<>();

  private final Path path;
  private final Set<String> present = new HashSet<>();

  /** The length and the time of change with which we left the file. */
  private volatile List<Long> left = List.of();

  private RecordingFile(Path path) {
    this.path = path;
  }

  /** Makes the file if need be, and refuses one that is no recording. */
  static RecordingFile open(String name) throws SQLException {
    try {
      Path path = Path.of(name).toAbsolutePath().normalize();
      RecordingFile file = OPEN.computeIfAbsent(path, RecordingFile::new);
      if (!file.state().equals(file.left)) {
        file.write(Map.of());
      }
      return file;
    } catch (IOException | InvalidPathException e) {
      throw new SQLException("introspect.record cannot write its file: " + e.getMessage(), "58030");
    }
  }

  void append(Map<Observation, Cause> found) {
    try {
      if (!found.isEmpty()) {
        write(found);
      }
    } catch (IOException e) {
      System.getLogger(Recorder.class.getName())
          .log(
              System.Logger.Level.WARNING,
              "The recording lacks statements: cannot write " + path + ": " + e.getMessage());
    }
  }

  private List<Long> state() {
    return List.of(path.toFile().length(), path.toFile().lastModified());
  }

  private void write(Map<Observation, Cause> found) throws IOException {
    // A process gets a file's lock only once, however many class loaders have this class.
    synchronized (HEADER) {
      // An interrupt would close the file.
      boolean interrupted = Thread.interrupted();
      if (path.getParent() != null && !Files.isDirectory(path.getParent())) {
        Files.createDirectories(path.getParent());
      }
      try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
          FileLock unused = file.getChannel().lock()) {
        boolean ours = state().equals(left);
        left = List.of();
        if (!ours) {
          read(file);
        }
        StringBuilder lines = new StringBuilder(file.length() == 0 ? HEADER + "\n" : "");
        found.forEach(
            (observation, cause) -> {
              String start = RecordingLine.start(observation);
              if (present.add(start)) {
                lines.append(start).append(CAUSE).append(RecordingLine.end(cause)).append('\n');
              }
            });
        file.seek(file.length());
        file.write(lines.toString().getBytes(UTF_8));
        left = state();
      } finally {
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
  }

  private void read(RandomAccessFile file) throws IOException {
    byte[] start = new byte[(int) Math.min(file.length(), HEADER.length())];
    file.readFully(start);
    if (!HEADER.startsWith(new String(start, UTF_8))) {
      throw new IOException(path + " holds something other than a recording of version 1");
    }
    byte[] all = new byte[Math.toIntExact(file.length())];
    file.seek(0);
    file.readFully(all);
    // A process that was killed may have left half a line.
    int whole = all.length;
    while (whole > 0 && all[whole - 1] != '\n') {
      whole--;
    }
    present.clear();
    if (whole < all.length
        && all[all.length - 1] == '}'
        && all[all.length - 2] == '"'
        && new String(all, whole, all.length - whole, UTF_8).contains(CAUSE)) {
      file.write('\n');
      whole = all.length;
    } else if (whole < all.length) {
      file.setLength(whole);
    }
    new String(all, 0, whole, UTF_8)
        .lines()
        .filter(line -> line.contains(CAUSE))
        .forEach(line -> present.add(line.substring(0, line.indexOf(CAUSE))));
  }
}
