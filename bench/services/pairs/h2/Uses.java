import java.sql.Connection;
import java.sql.DriverManager;

public class Uses {
    public static void main(String[] args) throws Exception {
        try (Connection connection = DriverManager.getConnection("jdbc:h2:mem:")) {
            connection.createStatement().execute("create alias root for 'java.lang.Math.sqrt'");
        }
    }
}
