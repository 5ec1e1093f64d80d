package io.github.pgintrospect.audit.cli.connection.tls;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** libpq's rule for a file of passwords or a key. */
public final class SecretFile {
  private SecretFile() {}

  /**
   * Fails unless this is a plain file that we can read and others cannot.
   *
   * @param rootMayShare whether the group may read a file that root owns
   */
  public static void requirePrivate(Path file, boolean rootMayShare) throws IOException {
    if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
      throw new IOException(
          file + (Files.exists(file) ? " is no readable file" : " does not exist"));
    }
    if (file.getFileSystem().supportedFileAttributeViews().contains("unix")) {
      String others =
          PosixFilePermissions.toString(Files.getPosixFilePermissions(file)).substring(3);
      boolean shared = rootMayShare && Files.getAttribute(file, "unix:uid").equals(0);
      if (!others.equals("------") && !(shared && others.equals("r-----"))) {
        throw new IOException(file + " is open to other users: run chmod 600 on it");
      }
    }
  }
}
