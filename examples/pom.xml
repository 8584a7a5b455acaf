<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.pgjcache</groupId>
    <artifactId>pgjcache-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>pgjcache-examples</artifactId>
  <description>The demo, and the programs that the manual quotes.</description>

  <properties>
    <module.name>org.pgjcache.examples</module.name>
    <no.api>true</no.api>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.pgjcache</groupId>
      <artifactId>pgjcache-hibernate</artifactId>
    </dependency>
    <dependency>
      <groupId>org.pgjcache</groupId>
      <artifactId>pgjcache-testkit</artifactId>
    </dependency>
    <dependency>
      <groupId>org.hibernate.orm</groupId>
      <artifactId>hibernate-core</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <hibernate.release>${hibernate7.version}</hibernate.release>
            <boot.release>${boot4.version}</boot.release>
          </systemPropertyVariables>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
