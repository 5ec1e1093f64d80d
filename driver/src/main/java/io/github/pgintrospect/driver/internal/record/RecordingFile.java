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
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A file of JSON Lines that many connections and processes append to. Under a lock on the file, a
 * writer first reads what others have added, and then adds only what is new, in one write. What
 * cannot be written is kept for the next try.
 */
final class RecordingFile {
  private static final String FORMAT = "{\"format\":\"pgintrospect-recording\",\"version\":";
  private static final String HEADER = FORMAT + "2}";
  private static final String FIRST_HEADER = FORMAT + "1}";

  /** What follows in a line is its cause, of which only the class makes it another. */
  private static final String CAUSE = ",\"source\":";

  private static final int MOST_DONE = 100_000;
  private static final Map<Path, RecordingFile> OPEN = new ConcurrentHashMap<>();

  private record State(long length, FileTime changed) {}

  private record Done(long form, String caller) {}

  /**
   * A line that says that statements are missing. It stands in the file while they wait for their
   * look-up, so that it is there however their connection or their JVM ends.
   */
  static final class Debt {
    private final byte[] line;
    private volatile long offset = -1;

    Debt(Observation.Unanalysed what, Cause cause) {
      line = (line(what, cause) + "\n").getBytes(UTF_8);
    }

    boolean isWritten() {
      return offset >= 0;
    }
  }

  private final Path path;
  private final Set<String> present = new HashSet<>();
  private final Map<String, String> unwritten = new LinkedHashMap<>();

  /** Spares making the lines of a form again. */
  private final Set<Done> done = ConcurrentHashMap.newKeySet();

  /** How we left the file. */
  private volatile @Nullable State left;

  private volatile boolean hasUnwritten;
  private boolean hasHeader;
  private boolean failing;

  private RecordingFile(Path path) {
    this.path = path;
  }

  /** Makes the file if need be, and refuses one that is no recording. */
  static RecordingFile open(String name) throws SQLException {
    try {
      Path path = Path.of(name).toAbsolutePath().normalize();
      RecordingFile file = OPEN.computeIfAbsent(path, RecordingFile::new);
      if (!file.isAsLeft()) {
        file.write(null, false);
      }
      return file;
    } catch (IOException | InvalidPathException e) {
      throw new SQLException("introspect.record cannot write its file: " + e.getMessage(), "58030");
    }
  }

  /** Notices if another has added to the file, or has deleted it for a new run. */
  void refresh() {
    if (!isAsLeft()) {
      done.clear();
      tryWrite(null, false);
    }
  }

  boolean has(long form, Caller caller) {
    return done.contains(new Done(form, caller.type()));
  }

  /** Takes the observations of a form with the way to each. They are written by {@link #flush}. */
  void add(long form, Caller caller, Map<Observation, String> found) {
    if (!has(form, caller)) {
      add(caller.method(), found);
      if (done.size() > MOST_DONE) {
        done.clear();
      }
      done.add(new Done(form, caller.type()));
    }
  }

  void add(String source, Map<Observation, String> found) {
    synchronized (HEADER) {
      found.forEach(
          (observation, detail) -> {
            String line = line(observation, new Cause(source, detail));
            if (!present.contains(identity(line))) {
              unwritten.putIfAbsent(identity(line), line);
              hasUnwritten = true;
            }
          });
    }
  }

  /** Writes what was added, and has a debt stand in the file only if it is owed. */
  void flush(Debt debt, boolean owed) {
    if (hasUnwritten || owed != debt.isWritten() || (owed && !isAsLeft())) {
      tryWrite(debt, owed);
    }
  }

  private static String line(Observation observation, Cause cause) {
    return RecordingLine.start(observation) + CAUSE + RecordingLine.end(cause);
  }

  private static String identity(String line) {
    int cause = line.indexOf(CAUSE);
    int end = line.indexOf('"', cause + CAUSE.length() + 1);
    int method = line.lastIndexOf('.', end);
    return end < 0 ? line : line.substring(0, method > cause ? method : end);
  }

  private boolean isAsLeft() {
    State state = state();
    return state != null && state.equals(left);
  }

  private @Nullable State state() {
    try {
      BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
      return new State(file.size(), file.lastModifiedTime());
    } catch (IOException missing) {
      return null;
    }
  }

  private void tryWrite(@Nullable Debt debt, boolean owed) {
    synchronized (HEADER) {
      try {
        write(debt, owed);
        failing = false;
      } catch (IOException e) {
        if (!failing) {
          Recorder.warn("cannot write " + path + " for now: " + e.getMessage());
        }
        failing = true;
      }
    }
  }

  private void write(@Nullable Debt debt, boolean owed) throws IOException {
    // A process gets a file's lock only once, however many class loaders have this class.
    synchronized (HEADER) {
      // An interrupt would close the file.
      boolean interrupted = Thread.interrupted();
      try {
        if (!isAsLeft() && path.getParent() != null && !Files.isDirectory(path.getParent())) {
          Files.createDirectories(path.getParent());
        }
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
            FileLock unused = file.getChannel().lock()) {
          boolean ours = isAsLeft();
          left = null;
          if (!ours) {
            read(file);
          }
          append(file, debt, owed);
          left = state();
        }
      } finally {
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
  }

  private void append(RandomAccessFile file, @Nullable Debt debt, boolean owed) throws IOException {
    boolean stands = debt != null && stands(file, debt);
    if (debt != null && stands && !owed) {
      erase(file, debt);
    }
    StringBuilder lines = new StringBuilder(hasHeader ? "" : HEADER + "\n");
    unwritten.forEach(
        (identity, line) -> lines.append(present.contains(identity) ? "" : line + "\n"));
    file.seek(file.length());
    file.write(lines.toString().getBytes(UTF_8));
    present.addAll(unwritten.keySet());
    unwritten.clear();
    hasUnwritten = false;
    hasHeader = true;
    if (debt != null && owed && !stands) {
      long offset = file.length();
      file.write(debt.line);
      debt.offset = offset;
    } else if (debt != null && !owed) {
      debt.offset = -1;
    }
  }

  private static boolean stands(RandomAccessFile file, Debt debt) throws IOException {
    if (!debt.isWritten() || debt.offset + debt.line.length > file.length()) {
      return false;
    }
    byte[] there = new byte[debt.line.length];
    file.seek(debt.offset);
    file.readFully(there);
    return Arrays.equals(there, debt.line);
  }

  /** A line that others have written after becomes a blank one. */
  private static void erase(RandomAccessFile file, Debt debt) throws IOException {
    if (debt.offset + debt.line.length == file.length()) {
      file.setLength(debt.offset);
    } else {
      file.seek(debt.offset);
      file.write(" ".repeat(debt.line.length - 1).getBytes(UTF_8));
    }
  }

  private void read(RandomAccessFile file) throws IOException {
    byte[] start = new byte[(int) Math.min(file.length(), HEADER.length())];
    file.readFully(start);
    String header = new String(start, UTF_8);
    if (!HEADER.startsWith(header) && !FIRST_HEADER.startsWith(header)) {
      throw new IOException(path + " holds something other than a recording of version 1 or 2");
    }
    byte[] all = new byte[Math.toIntExact(file.length())];
    file.seek(0);
    file.readFully(all);
    // A process that was killed may have left half a line.
    int whole = all.length;
    while (whole > 0 && all[whole - 1] != '\n') {
      whole--;
    }
    if (whole < all.length
        && all[all.length - 1] == '}'
        && all[all.length - 2] == '"'
        && new String(all, whole, all.length - whole, UTF_8).contains(CAUSE)) {
      file.write('\n');
      whole = all.length;
    } else if (whole < all.length) {
      file.setLength(whole);
    }
    present.clear();
    done.clear();
    hasHeader = false;
    for (String line : new String(all, 0, whole, UTF_8).lines().toList()) {
      if (line.startsWith(FORMAT)) {
        hasHeader = line.equals(HEADER);
      } else if (line.contains(CAUSE)) {
        present.add(identity(line));
      }
    }
  }
}
