package io.github.pgintrospect.audit.internal.file;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Says in words what the JDK says only by the class of an exception. */
public final class FileFailure {
  private FileFailure() {}

  public static IOException of(String verb, Path file, IOException failure) {
    String cause = failure.getMessage();
    if (failure instanceof NoSuchFileException) {
      cause = "no such file or directory";
    } else if (failure instanceof AccessDeniedException) {
      cause = "permission denied";
    } else if (failure instanceof FileSystemException known && known.getReason() != null) {
      cause = known.getReason();
    }
    return new IOException("cannot " + verb + " " + file + ": " + cause, failure);
  }
}
