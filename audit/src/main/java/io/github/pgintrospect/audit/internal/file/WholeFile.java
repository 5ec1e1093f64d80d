package io.github.pgintrospect.audit.internal.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.concurrent.ThreadLocalRandom;

/** Writes a UTF-8 file whole or not at all: a failure leaves the earlier file as it was. */
public final class WholeFile {
  /** Produces the text of a file. */
  public interface Content {
    /** Writes all of it. */
    void writeTo(Writer out) throws IOException;
  }

  private WholeFile() {}

  /** Fails now, before any long work, if the file plainly cannot be written. */
  public static void requireWritable(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException("cannot write " + file + ": it is a directory");
    }
    Path folder = file.toAbsolutePath().getParent();
    if (folder != null && !Files.isDirectory(folder)) {
      throw new IOException("cannot write " + file + ": there is no directory for it");
    }
  }

  /** Replaces the file, or the one that it links to, and keeps its permissions. */
  public static void write(Path file, Content content) throws IOException {
    requireWritable(file);
    try {
      if (!Files.exists(file)) {
        replace(file, content);
      } else if (Files.isRegularFile(file)) {
        replace(file.toRealPath(), content);
      } else {
        // A rename would put a plain file in the place of a device or a named pipe.
        try (OutputStream out = Files.newOutputStream(file, WRITE)) {
          write(out, content);
        }
      }
    } catch (IOException e) {
      throw FileFailure.of("write", file, e);
    }
  }

  /** Writes UTF-8 through a buffer, and flushes. */
  public static void write(OutputStream out, Content content) throws IOException {
    Writer writer = new BufferedWriter(new OutputStreamWriter(out, UTF_8), 1 << 16);
    content.writeTo(writer);
    writer.flush();
  }

  private static void replace(Path file, Content content) throws IOException {
    String unique = Long.toHexString(ThreadLocalRandom.current().nextLong());
    Path draft = file.resolveSibling(".pgintrospect-" + unique + ".tmp");
    Thread onInterrupt = new Thread(draft.toFile()::delete);
    Runtime.getRuntime().addShutdownHook(onInterrupt);
    try {
      try (FileChannel channel = FileChannel.open(draft, CREATE_NEW, WRITE)) {
        var permissions = Files.getFileAttributeView(draft, PosixFileAttributeView.class);
        if (permissions != null && Files.exists(file)) {
          permissions.setPermissions(Files.getPosixFilePermissions(file));
        }
        write(Channels.newOutputStream(channel), content);
        channel.force(false);
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
      forget(onInterrupt);
    }
  }

  private static void forget(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException shuttingDown) {
      // The hook is running, and has nothing left to delete.
    }
  }
}
