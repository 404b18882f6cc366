package library.web;

import java.time.LocalDate;
import java.util.Locale;
import org.springframework.format.Formatter;

public class DayFormatter implements Formatter<LocalDate> {
    @Override public LocalDate parse(String text, Locale locale) { return LocalDate.parse(text); }
    @Override public String print(LocalDate day, Locale locale) { return day.toString(); }
}
