package library.data;

import java.sql.*;
import java.util.List;
import library.model.*;
import org.springframework.jdbc.core.*;
import org.springframework.jdbc.core.namedparam.*;
import org.springframework.stereotype.Repository;

@Repository("stored")
public class JdbcBooks implements Books {
    private static class Rows implements RowMapper<Book> {
        @Override
        public Book mapRow(ResultSet row, int number) throws SQLException {
            Book book = new Book();
            book.setIsbn(Isbn.of(row.getString("isbn")));
            book.setTitle(row.getString("title"));
            book.setPrice(new Money(row.getBigDecimal("price"), "EUR"));
            return book;
        }
    }

    private final JdbcTemplate jdbc;

    JdbcBooks(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    @Override
    public List<Book> all() {
        return jdbc.query("select * from books order by title", new Rows());
    }

    @Override
    public Book find(Isbn isbn) {
        return jdbc.queryForObject("select * from books where isbn = ?", new Rows(), isbn.text());
    }

    @Override
    public List<Title> titled(String title) {
        SqlParameterSource parameters = new MapSqlParameterSource("title", title);
        RowMapper<Title> rows = new BeanPropertyRowMapper<>(Title.class);
        return new NamedParameterJdbcTemplate(jdbc).query("select title from books where title = :title", parameters, rows);
    }

    @Override
    public void add(List<Book> books) {
        jdbc.batchUpdate("insert into books values (?, ?, 10)", new BatchPreparedStatementSetter() {
            @Override
            public void setValues(PreparedStatement statement, int index) throws SQLException {
                statement.setString(1, books.get(index).getIsbn().text());
                statement.setString(2, books.get(index).getTitle());
            }

            @Override
            public int getBatchSize() {
                return books.size();
            }
        });
    }

    @Override
    public int count() {
        ResultSetExtractor<Integer> first = rows -> rows.next() ? rows.getInt(1) : 0;
        return jdbc.query(connection -> connection.prepareStatement("select count(*) from books"), first);
    }
}
