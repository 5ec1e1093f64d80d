<?xml version="1.0" encoding="UTF-8"?>
<!-- Fetches japicmp for the script `compatibility`. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>io.github.pgintrospect</groupId>
  <artifactId>compatibility</artifactId>
  <version>0</version>

  <dependencies>
    <dependency>
      <groupId>com.github.siom79.japicmp</groupId>
      <artifactId>japicmp</artifactId>
      <version>0.27.0</version>
    </dependency>
  </dependencies>
</project>
