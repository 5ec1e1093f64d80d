package io.github.pgintrospect.junit.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.internal.file.SavedText;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;

/** Changes a text file under a lock. It writes in place, since a rename would escape the lock. */
final class SharedFile {
  static final int MAX_MEGABYTES = 16;

  interface Change {
    String apply(String text) throws IOException;
  }

  private SharedFile() {}

  /** Returns the new text. A file that is not there is made, and counts as empty. */
  static synchronized String change(Path path, Change change) throws IOException {
    Path folder = path.toAbsolutePath().getParent();
    if (folder != null && !Files.isDirectory(folder)) {
      Files.createDirectories(folder);
    }
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
        FileLock unused = file.getChannel().lock()) {
      // One byte past the limit is enough to have the file refused.
      byte[] before = new byte[(int) Math.min(file.length(), (MAX_MEGABYTES << 20) + 1)];
      file.readFully(before);
      String old =
          SavedText.readAll(path.toString(), new ByteArrayInputStream(before), MAX_MEGABYTES);
      String text = change.apply(old);
      if (!text.equals(old)) {
        write(file, text.getBytes(UTF_8), before);
      }
      return text;
    }
  }

  private static void write(RandomAccessFile file, byte[] after, byte[] before) throws IOException {
    try {
      put(file, after);
    } catch (IOException diskFull) {
      put(file, before);
      throw diskFull;
    }
  }

  private static void put(RandomAccessFile file, byte[] bytes) throws IOException {
    file.seek(0);
    file.write(bytes);
    file.setLength(bytes.length);
  }
}
