package io.github.pgintrospect.audit.internal.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/** Text that waits in a private temporary file, which is gone when the process is. */
public final class Spool implements Closeable {
  private final FileChannel file;
  private final Writer writer;

  public Spool() throws IOException {
    try {
      Path path = Files.createTempFile("pgintrospect-", ".tmp");
      file = FileChannel.open(path, READ, WRITE, DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw FileFailure.of(
          "write a temporary file in", Path.of(System.getProperty("java.io.tmpdir")), e);
    }
    writer =
        new BufferedWriter(new OutputStreamWriter(Channels.newOutputStream(file), UTF_8), 1 << 16);
  }

  public Writer writer() {
    return writer;
  }

  /** Writes all that was given to {@link #writer}. */
  public void copyTo(Writer out) throws IOException {
    writer.flush();
    new InputStreamReader(Channels.newInputStream(file.position(0)), UTF_8).transferTo(out);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
