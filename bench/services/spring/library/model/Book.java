package library.model;

import com.fasterxml.jackson.annotation.*;
import java.util.*;
import javax.validation.Valid;
import javax.validation.constraints.*;

public class Book {
    public enum Genre {
        NOVEL,
        SCIENCE;

        @JsonCreator
        static Genre named(String name) {
            return valueOf(name.toUpperCase(Locale.ROOT));
        }
    }

    public static class Author {
        private final String name;

        @JsonCreator
        Author(@JsonProperty("name") String name) {
            this.name = name;
        }

        @NotNull
        public String getName() { return name; }
    }

    @Isbn.WellFormed private Isbn isbn;
    @Size(min = 1) private String title;
    @Valid private List<Author> authors = new ArrayList<>();
    private Money price;
    private Genre genre = Genre.NOVEL;
    private final Map<String, Object> notes = new TreeMap<>();

    public Isbn getIsbn() { return isbn; }
    public void setIsbn(Isbn isbn) { this.isbn = isbn; }
    public String getTitle() { return title; }
    public void setTitle(String title) { this.title = title; }
    public List<Author> getAuthors() { return authors; }
    public void setAuthors(List<Author> authors) { this.authors = authors; }
    public Money getPrice() { return price; }
    public void setPrice(Money price) { this.price = price; }
    public Genre getGenre() { return genre; }
    public void setGenre(Genre genre) { this.genre = genre; }

    @JsonAnySetter
    void note(String key, Object value) { notes.put(key, value); }

    @JsonAnyGetter
    Map<String, Object> notes() { return notes; }

    @JsonIgnore
    @AssertTrue
    public boolean isAffordable() { return price == null || price.amount.intValue() < 1000; }
}
