package example.leave;

import java.util.Map;
import org.flowable.engine.RuntimeService;
import org.flowable.engine.TaskService;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Service;

@Service
public class Office {
  private final RuntimeService runtime;
  private final TaskService tasks;
  private final JdbcTemplate jdbc;

  Office(RuntimeService runtime, TaskService tasks, JdbcTemplate jdbc) {
    this.runtime = runtime;
    this.tasks = tasks;
    this.jdbc = jdbc;
  }

  public String ask(String employee, int days) {
    return runtime
        .startProcessInstanceByKey("leave", Map.of("employee", employee, "days", days))
        .getId();
  }

  public void approve(String request) {
    tasks.complete(tasks.createTaskQuery().processInstanceId(request).singleResult().getId());
  }

  /** The process calls this. */
  public void book(String employee, int days) {
    jdbc.update("INSERT INTO absence (employee, days) VALUES (?, ?)", employee, days);
  }

  public long daysOff() {
    return jdbc.queryForObject("SELECT coalesce(sum(days), 0) FROM absence", Long.class);
  }
}
