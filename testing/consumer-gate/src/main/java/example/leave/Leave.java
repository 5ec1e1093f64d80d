package example.leave;

import org.springframework.boot.autoconfigure.SpringBootApplication;

@SpringBootApplication
public class Leave {}
