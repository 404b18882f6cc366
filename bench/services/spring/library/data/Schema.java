package library.data;

import org.springframework.jdbc.core.JdbcTemplate;

public class Schema {
    private final JdbcTemplate jdbc;

    public Schema(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    void create() {
        jdbc.execute("create table books (isbn varchar primary key, title varchar, price decimal(8, 2))");
        jdbc.execute("create table loans (isbn varchar primary key, member varchar, days int)");
        jdbc.update("insert into books values ('978-1', 'Maps', 20), ('978-2', 'Winds', 8)");
    }

    void drop() {
        jdbc.execute("drop all objects");
    }
}
