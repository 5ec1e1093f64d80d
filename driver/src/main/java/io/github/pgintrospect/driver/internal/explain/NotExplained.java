package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.internal.query.SessionRole;
import java.util.List;
import org.postgresql.core.QueryExecutor;

/** The one line that stands in a stack trace where the driver has given up explaining. */
final class NotExplained extends Exception {
  private static final long serialVersionUID = 1;

  private static final int LONGEST_STATEMENT = 2000;

  NotExplained(String obstacle, QueryExecutor session, SessionRole who, List<String> shapes) {
    super(line(obstacle, session, who, shapes), null, false, false);
  }

  private static String line(
      String obstacle, QueryExecutor session, SessionRole who, List<String> shapes) {
    boolean shown = !shapes.isEmpty() && shapes.get(0).length() <= LONGEST_STATEMENT;
    StringBuilder line = new StringBuilder("Not explained, because ").append(obstacle).append(". ");
    if (!who.path().equals("\"$user\", public")) {
      line.append("The search path was ").append(who.path()).append(". ");
    }
    line.append("For the answer, run: pgintrospect why ")
        .append(word(who.role()))
        .append(" -h ")
        .append(word(session.getHostSpec().getHost()))
        .append(" -p ")
        .append(session.getHostSpec().getPort())
        .append(" -d ")
        .append(word(session.getDatabase()))
        .append(" -U ")
        .append(word(session.getUser()))
        .append(" --sql ")
        .append(word(shown ? shapes.get(0) : "THE STATEMENT"));
    for (int i = 0; i < line.length(); i++) {
      if (Character.isISOControl(line.charAt(i))) {
        line.setCharAt(i, ' ');
      }
    }
    return line.toString();
  }

  /** One word for a POSIX shell. */
  private static String word(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (!Character.isLetterOrDigit(text.charAt(i)) && "_.-".indexOf(text.charAt(i)) < 0) {
        return "'" + text.replace("'", "'\\''") + "'";
      }
    }
    return text;
  }
}
